"""The embedded PostgreSQL and Valkey, and the processes of `slackwater up`."""

from .errors import SetupError
from .lease import Lease, embedded_servers

__all__ = ["Lease", "SetupError", "embedded_servers"]
