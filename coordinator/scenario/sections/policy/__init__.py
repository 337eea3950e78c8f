"""The `policy` section. Start at `choice`."""
