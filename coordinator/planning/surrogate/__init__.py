"""A quick stand-in for playing a plan, on which the search anneals. Start at `prediction`."""
