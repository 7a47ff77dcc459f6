"""The REST API's frame, and the resources of `core`."""
