"""What Linux's `iw` prints on each access point, read as one network."""
