"""Sizes past which a data file is refused at once. docs/guide/scenarios.md lists them."""

CELLS = 200_000
EDGES = 5_000_000
NAME_LENGTH = 200
FILE_BYTES = 64 * 2**20
FOLDER_BYTES, FOLDER_FILES = 256 * 2**20, 10_000
TRACE_SLOTS = 5_000_000
NESTING = 20
