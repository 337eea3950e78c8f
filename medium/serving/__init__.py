"""All of the medium's I/O: its process, its socket and the wall clock."""
