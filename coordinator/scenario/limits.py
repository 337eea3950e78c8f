"""Sizes past which input is refused at once. docs/scenarios.md lists them."""

CELLS = 200_000
CHANNELS = 1_000
PAIRS = 5_000_000
EDGES = 5_000_000
STATES = 64
NAME_LENGTH = 200
SCENARIO_BYTES = 2 * 2**20
FILE_BYTES = 64 * 2**20
NESTING = 20
VALUES = 2_000_000
RATE = 1e30
