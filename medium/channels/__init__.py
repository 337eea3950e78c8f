"""Each cell's rate on each channel, drawn from its law. This knows nothing of other cells."""
