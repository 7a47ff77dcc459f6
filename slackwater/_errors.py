"""The one error that bad input raises."""

from collections.abc import Sequence

Path = Sequence[str | int]


class ProblemError(ValueError):
    """A problem, or an option of the call, is malformed. `path` names the field and `reason` says what is wrong."""

    __module__ = "slackwater"

    def __init__(self, reason: str, path: str | Path = "") -> None:
        self.reason = reason
        self.path = path if isinstance(path, str) else _dotted(path)
        super().__init__(f"{self.path}: {reason}" if self.path else reason)

    def __reduce__(self) -> tuple[type["ProblemError"], tuple[str, str]]:
        return type(self), (self.reason, self.path)


def _dotted(path: Path) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).removeprefix(".")
