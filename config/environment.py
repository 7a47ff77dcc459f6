"""Settings read from the environment, each refused by name when its value is wrong."""

import os
import zoneinfo

import tzlocal
from django.core.exceptions import ImproperlyConfigured


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _refusal(name: str, expected: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(f"{name} should be {expected}, not {_text(name)!r}.")


def whole_number(name: str, default: int, *, least: int = 1, dividing: int | None = None) -> int:
    text = _text(name) or str(default)
    if not text.isdecimal() or int(text) < least:
        raise _refusal(name, f"a whole number of at least {least}")
    if dividing and dividing % int(text):
        raise _refusal(name, f"a divisor of {dividing}")
    return int(text)


def choice(name: str, default: str, *others: str) -> str:
    value = _text(name).lower() or default
    if value not in (default, *others):
        raise _refusal(name, " or ".join((default, *others)))
    return value


def names(name: str) -> list[str]:
    return [part.strip() for part in _text(name).split(",") if part.strip()]


def currency(name: str, default: str) -> str:
    code = _text(name).upper() or default
    if len(code) != 3 or not code.isalpha():
        raise _refusal(name, "a three-letter currency code such as EUR")
    return code


def time_zone(name: str) -> str:
    """The zone that is set, or else this machine's."""
    if not _text(name):
        try:
            return zoneinfo.ZoneInfo(tzlocal.get_localzone_name() or "UTC").key
        except (LookupError, ValueError, OSError):
            return "UTC"
    try:
        return zoneinfo.ZoneInfo(_text(name)).key
    except (LookupError, ValueError, OSError):
        raise _refusal(name, "a time zone such as Europe/Berlin") from None
