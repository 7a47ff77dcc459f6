"""Waiting tickets as a problem of the kind `tickets`, and its result as queues."""
