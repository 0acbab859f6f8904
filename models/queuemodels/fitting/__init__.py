"""Arrival processes and service times fitted to observations."""
