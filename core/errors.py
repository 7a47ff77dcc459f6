"""Why an action was not carried out."""

from django.db import IntegrityError
from django.utils.translation import gettext as _


class Refused(Exception):  # noqa: N818
    """The request is well formed, but the present state does not allow it. The message is for the user."""


class Stale(Refused):
    """What a result assumed no longer holds."""


def explain_clash(error: IntegrityError) -> str:
    """For a rule that only the database caught, as when two people add the same thing at once."""
    diagnosis = getattr(error.__cause__, "diag", None)
    return _("Nothing was saved, because it clashes with what is stored (%s).") % getattr(
        diagnosis, "constraint_name", error
    )
