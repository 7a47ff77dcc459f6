"""Why an action was not carried out."""


class Refused(Exception):  # noqa: N818
    """The request is well formed, but the present state does not allow it. The message is for the user."""


class Stale(Refused):
    """What a result assumed no longer holds."""
