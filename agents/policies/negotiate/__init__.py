"""`negotiate`, our learner for real access points. Begin with `algorithm.py`."""
