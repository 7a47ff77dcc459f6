"""Breaches and penalties: how each SLA's period stands, what it is heading for, and each month's statement."""
