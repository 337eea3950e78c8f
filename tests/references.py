"""Independent methods that expected values come from. Nothing here imports the product."""

import itertools
import random


def neighbor_sets(cells, edges):
    neighbors = [set() for _ in range(cells)]
    for one, other in edges:
        neighbors[one - 1].add(other - 1)
        neighbors[other - 1].add(one - 1)
    return neighbors


def greedy(means, edges):
    """Channels from 1, or None. Ties go to the lower cell, then the lower channel."""
    neighbors, held = neighbor_sets(len(means), edges), [None] * len(means)
    entries = [
        (-mean, cell, at + 1) for cell, row in enumerate(means) for at, mean in enumerate(row)
    ]
    for _, cell, channel in sorted(entries):
        if held[cell] is None and all(held[other] != channel for other in neighbors[cell]):
            held[cell] = channel
    return held


def conflicts(held, edges):
    return [(a, b) for a, b in edges if held[a - 1] and held[a - 1] == held[b - 1]]


def is_stable(held, means, edges, slack=0.0):
    """Definition 1: every channel that a cell prefers is held by a neighbor at least as good."""
    neighbors = neighbor_sets(len(means), edges)
    for cell, row in enumerate(means):
        own = row[held[cell] - 1] if held[cell] else 0
        for at, mean in enumerate(row):
            holders = [other for other in neighbors[cell] if held[other] == at + 1]
            if mean > own and not any(means[other][at] >= mean - slack for other in holders):
                return False
    return not conflicts(held, edges)


def all_allocations(cells, channels):
    return map(list, itertools.product([None, *range(1, channels + 1)], repeat=cells))


def random_network(seed, most_cells=12, most_channels=5, levels=None):
    """Means and edges. With few `levels`, ties abound."""
    rng = random.Random(seed)
    cells, channels = rng.randint(2, most_cells), rng.randint(1, most_channels)
    density = rng.choice([0.15, 0.3, 0.6, 1.0])
    pairs = itertools.combinations(range(1, cells + 1), 2)
    edges = [list(pair) for pair in pairs if rng.random() < density]
    if levels:
        values = [rng.randint(1, levels) for _ in range(cells * channels)]
    else:
        values = rng.sample(range(1, 200), cells * channels)
    return [values[at : at + channels] for at in range(0, len(values), channels)], edges


def step_chain(matrix, state, slots, rng):
    """The plain way: one draw a slot. Returns the states visited."""
    path = []
    for _ in range(slots):
        state = rng.choices(range(len(matrix)), matrix[state])[0]
        path.append(state)
    return path


def lazy_walk(states, leave):
    """A chain that steps to a neighboring state with this chance. Its law is uniform."""
    rows = [[leave / 2 * (abs(i - j) == 1) for j in range(states)] for i in range(states)]
    return [
        [p or (1 - sum(row)) * (i == j) for j, p in enumerate(row)] for i, row in enumerate(rows)
    ]


def account(spans, means, edges):
    """From each cell, channel, first slot and end: the slots lost, and the means of the others."""
    turns = sorted(
        (slot, step, cell, channel)
        for cell, channel, first, end in spans
        for slot, step in ((first, 1), (end, -1))
    )
    on, last, lost, earned = {}, 0, 0, 0
    for slot, step, cell, channel in turns:
        struck = {c for a, b in edges if a in on and on[a] == on.get(b) for c in (a, b)}
        lost += (slot - last) * len(struck)
        earned += (slot - last) * sum(means[c][on[c] - 1] for c in on.keys() - struck)
        last = slot
        if step > 0:
            on[cell] = channel
        else:
            del on[cell]
    return lost, earned
