"""Turns a scenario into a plan, supervises the run, scores it and writes the run folder."""
