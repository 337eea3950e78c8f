"""Reading and checking scenario files, and the data files that they name."""
