"""Data transmissions, and what cells on one channel do to each other."""
