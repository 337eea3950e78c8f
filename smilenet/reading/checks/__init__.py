"""Verifies a run from its logs. Nothing here imports a policy, or shares code with one."""
