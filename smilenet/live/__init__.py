"""A run that is watched and steered from a browser."""
