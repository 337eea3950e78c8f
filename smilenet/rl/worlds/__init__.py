"""Many worlds in one step. The medium's rules are written here a second time, as a kernel.

tests/smilenet/rl/test_vector.py holds the two to each other.
"""
