"""Rows that a file refers to by name."""

import unicodedata
from collections.abc import Iterable
from typing import Any, Generic, TypeVar

from django.utils.translation import gettext as _

from core.models import Named

from . import texts
from .report import BadFile
from .table import LONGEST_NAME

N = TypeVar("N", bound=Named)

SOURCE = "import"


def name_key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def given_name(option: str, text: str | None, longest: int = LONGEST_NAME) -> str | None:
    """A name from an option, held to the same rules as one from a file."""
    if text is None:
        return None
    try:
        name = texts.as_name(texts.tidy(text.encode(errors="replace").decode()), longest)
    except ValueError as error:
        raise BadFile(f"{option}: {error}") from None
    if not name:
        raise BadFile(_("%s needs a name.") % option)
    return name


class Directory(Generic[N]):
    """Finds a name in any letter case, and also after someone has renamed the row that an import made for it."""

    def __init__(self, model: type[N], source: str = SOURCE) -> None:
        self._model, self._source = model, source
        self.rows = list(model._default_manager.order_by("-id"))
        self._exact = {row.name: row for row in self.rows}
        self._loose = {name_key(row.external_id): row for row in self.rows if row.source == source and row.external_id}
        self._loose |= {name_key(row.name): row for row in self.rows}

    def find(self, name: str) -> N | None:
        return self._exact.get(name) or self._loose.get(name_key(name))

    def __getitem__(self, name: str) -> N:
        return self._exact.get(name) or self._loose[name_key(name)]

    def create_missing(self, names: Iterable[str], **defaults: Any) -> list[N]:
        created = []
        for name in dict.fromkeys(names):
            if name and self.find(name) is None:
                row = self._model(name=name, source=self._source, external_id=name, **defaults)
                self._exact[name] = self._loose[name_key(name)] = row
                created.append(row)
        return self._model._default_manager.bulk_create(created, batch_size=2000)
