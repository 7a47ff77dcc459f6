"""History, written by database triggers so that bulk writes leave their trace too."""

from collections.abc import Callable
from typing import Any, TypeVar

import pghistory
from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper

M = TypeVar("M", bound=type[models.Model])

_BOOKKEEPING = ("created_at", "updated_at")


def tracked(*, exclude: tuple[str, ...] = ()) -> Callable[[M], M]:
    def track(model: M) -> M:
        fields = [field.name for field in model._meta.fields if field.name not in (*_BOOKKEEPING, *exclude)]
        events = pghistory.InsertEvent(), pghistory.UpdateEvent(), pghistory.DeleteEvent()
        pghistory.track(*events, fields=fields, model_name=f"{model.__name__}Event")(model)
        return model

    return track


def prepare_connection(connection: BaseDatabaseWrapper, **_signal: Any) -> None:
    """Without this a bulk write takes time that grows with the square of its rows.

    While pgtrigger's setting is unknown each trigger catches an error, and PostgreSQL then goes through every
    foreign-key check that is still pending.
    """
    connection.connection.execute("SELECT set_config('pgtrigger.ignore', '{}', false)")


def track_links(owner: type[models.Model], name: str) -> None:
    """Record what is added to and removed from the many-to-many field `owner.name`."""
    field: Any = owner._meta.get_field(name)
    # Triggers need a model that migrations can see, which Django's automatic link table is not.
    link = type(
        f"{owner.__name__}{name.title().replace('_', '')}Link",
        (field.remote_field.through,),
        {"__module__": owner.__module__, "Meta": type("Meta", (), {"proxy": True, "default_permissions": ()})},
    )
    pghistory.track(pghistory.InsertEvent(), pghistory.DeleteEvent(), obj_field=None)(link)
    field.history_model = link.pgh_event_model  # type: ignore[attr-defined]
