"""`np.unique` for integers, by sorting. numpy's own hashes them, which is slower on our arrays."""

import numpy as np

from physics.units import Indexes


def distinct(*parts: Indexes) -> Indexes:
    """In rising order."""
    values = np.concatenate(parts)
    values.sort(kind="stable")
    is_first = np.ones(len(values), bool)
    is_first[1:] = values[1:] != values[:-1]
    return values[is_first]
