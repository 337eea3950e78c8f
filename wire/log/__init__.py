"""The events that cells and the medium log, and the lines that they become."""
