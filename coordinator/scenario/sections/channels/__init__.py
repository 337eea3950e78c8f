"""The `channels` section. Start at `laws`."""
