"""Reinforcement learning: an environment to train in, and a policy that runs what was trained."""
