"""The messages that cells, the medium and the coordinator exchange, and how they travel."""
