"""Sizes past which a scenario is refused at once. docs/guide/scenarios.md lists them."""

CHANNELS = 1_000
PAIRS = 5_000_000
STATES = 64
SCENARIO_BYTES = 2 * 2**20
# A copy that smilenet stored has every alias and default written out.
STORED_BYTES = 2**30
NESTING = 20
VALUES = 2_000_000
RATE = 1e30
