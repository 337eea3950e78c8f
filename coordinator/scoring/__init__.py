"""What the true means say of a run. Start at `scorer`."""
