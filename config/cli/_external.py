"""Checks of DATABASE_URL and REDIS_URL. No message repeats a URL, since it may hold a password."""

from urllib.parse import SplitResult, urlsplit

from config.home import Home

from ._support import BadInput, Failure

_DATABASE_SCHEMES = ("postgres", "postgresql", "psql", "pgsql")
_REDIS_SCHEMES = ("redis", "rediss", "redis+socket")
_SECONDS_TO_CONNECT = 5


def check_urls(home: Home) -> None:
    if home.external_database_url and not _is_database_url(home.external_database_url):
        raise _malformed("DATABASE_URL", "postgres://USER@HOST:5432/NAME")
    if home.external_redis_url and not _is_redis_url(home.external_redis_url):
        raise _malformed("REDIS_URL", "redis://HOST:6379/0")


def reach_redis(url: str) -> None:
    from kombu import Connection

    timeouts = {"socket_timeout": _SECONDS_TO_CONNECT, "socket_connect_timeout": _SECONDS_TO_CONNECT}
    try:
        with Connection(url, transport_options=timeouts) as broker:
            broker.ensure_connection(max_retries=0)
    except Exception as error:  # kombu passes on whatever redis raises, for an unknown option in the URL too
        raise Failure(f"Cannot connect to the server of REDIS_URL: {reason(error)}.") from None


def reason(error: Exception) -> str:
    """The first line of a driver's message."""
    line = str(error).strip().partition("\n")[0].removeprefix("connection failed: ")
    return " ".join(line.split()).rstrip(".") or type(error).__name__


def _is_database_url(url: str) -> bool:
    import environ

    try:
        _split(url, _DATABASE_SCHEMES)
        return bool(environ.Env.db_url_config(url)["NAME"])
    except ValueError:
        return False


def _is_redis_url(url: str) -> bool:
    try:
        parts = _split(url, _REDIS_SCHEMES)
        if parts.scheme == "redis+socket":
            return bool(parts.path)
        return parts.port != 0 and (parts.path.strip("/") or "0").isdecimal()
    except ValueError:
        return False


def _split(url: str, schemes: tuple[str, ...]) -> SplitResult:
    parts = urlsplit(url)
    # An @ after the host means that a password was cut in two, and its pieces would be taken for a host and a name.
    if not url.startswith(tuple(f"{scheme}://" for scheme in schemes)) or url.count("@") > parts.netloc.count("@"):
        raise ValueError
    return parts


def _malformed(name: str, form: str) -> BadInput:
    return BadInput(f"{name} should look like {form}, with any punctuation in a password percent-encoded.")
