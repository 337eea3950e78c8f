"""Policies from the bandit papers, and the oracle and random access."""
