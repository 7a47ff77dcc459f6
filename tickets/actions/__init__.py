"""Changes of state of tickets, queues and what they depend on."""
