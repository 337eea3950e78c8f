"""Many runs: planning them, running them here or on Dask, and summing them up."""
