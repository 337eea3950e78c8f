"""Brings what earlier releases stored up to date. No other code knows what they did.

An old scenario keeps its meaning, and an old folder opens. An old run need not repeat.
"""
