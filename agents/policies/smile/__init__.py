"""SMILE. Start at `algorithm`, which is the paper's Algorithm 1."""
