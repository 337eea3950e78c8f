"""The air, and all that happens on it. Start at `medium`.

A cell is known here by its index in the setup. Each part keeps its own state: others may read what
is public, and change it only by calling the part. Imports point down the layers in pyproject.toml.
"""
