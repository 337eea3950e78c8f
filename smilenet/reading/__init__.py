"""Readers of a run folder: logs, explanations, checks, replay, the report and traces."""
