class SetupError(Exception):
    """The installation cannot be started. The message is one sentence for the person who tried."""
