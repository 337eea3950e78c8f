"""What runs a policy: the cell, its process, the launcher, and the loading of users' code."""
