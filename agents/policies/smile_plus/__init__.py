"""smile-plus. Start at `algorithm`."""
