"""The network as it truly is at any slot, and its true rates. No cell ever sees any of it."""
