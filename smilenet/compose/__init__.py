"""Runs a network as containers: the compose file, what goes beside it, and life inside."""
