"""One cell: its runtime, estimates, policies and allocation protocols."""
