"""The kind `tickets`: who takes which ticket, and in what order."""
