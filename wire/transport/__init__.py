"""How messages travel: their bytes, the sockets, and the keys that guard those."""
