"""The cases that are a little smaller than a given one, boldest first.

Hypothesis shrinks in one process, and by the draws that made a case. These steps work on the case
itself, so they can be tried on all cores, and each under several seeds.
"""

from collections.abc import Callable, Collection, Iterator
from itertools import combinations, compress

from smilenet.hunting.case import DIALS, Case

OF_CHANCE = {"loss", "duplication", "reordering", "sense_miss", "signal_miss", "discovery"}


def size(case: Case) -> tuple[object, ...]:
    """Each step that is taken lowers this, so shrinking ends."""
    return (
        *bulk(case),
        len(case.faults()),
        len(case.edges),
        sum(map(len, case.means)),
        sum(DIALS[key].values.index(value) for key, value in case.dials.items()),
        sum(len(str(event.at).rstrip("0")) + event.at + event.slots for event in case.events),
        sum(mean % 10 != 0 for row in case.means for mean in row),
        case.cells,
    )


def bulk(case: Case) -> tuple[int, int, int]:
    return len(case.cells), len(case.events), len(case.dials)


def _fewer_faults(case: Case) -> Iterator[Case]:
    events = case.events
    yield case._replace(dials={})
    for kept in range(0, len(events), max(1, len(events) // 2)):
        yield case.with_events(events[:kept])
    for at in reversed(range(len(events))):
        yield case.with_events(events[:at] + events[at + 1 :])
    for key in case.dials:
        yield case._replace(dials={k: value for k, value in case.dials.items() if k != key})
    for one, other in combinations(events, 2):
        if one.cells == other.cells:
            yield case.with_events(event for event in events if event not in (one, other))


def _among(case: Case, kept: set[str]) -> Case:
    is_kept = [cell in kept for cell in case.cells]
    smaller = case._replace(
        cells=tuple(compress(case.cells, is_kept)),
        edges=tuple(pair for pair in case.edges if kept.issuperset(pair)),
        means=tuple(compress(case.means, is_kept)),
        positions=tuple(compress(case.positions, is_kept)),
    )
    return smaller.with_events(case.events)


def around(blamed: Collection[str], case: Case) -> Iterator[Case]:
    """The blamed cells alone, and then with one of their neighbors; each first without events.

    To make up for the links that are gone, every chance is as bad as the hunt ever makes it.
    """
    core = {*blamed} & {*case.cells}
    if not (case.is_drawn and core):
        return
    near = sorted({cell for pair in case.edges if core & {*pair} for cell in pair} - core)
    worst = {key: DIALS[key].values[-1] for key in case.dials if DIALS[key].fault in OF_CHANCE}
    for kept in (core, *(core | {cell} for cell in near[:2])):
        if len(kept) == len(case.cells):
            return
        smaller = _among(case, kept)._replace(dials=case.dials | worst)
        yield smaller.with_events(())
        if smaller.events:
            yield smaller


def _smaller_network(case: Case) -> Iterator[Case]:
    if not case.is_drawn:
        return
    if len(case.cells) > 1:
        for gone in reversed(case.cells):
            yield _among(case, {*case.cells} - {gone})
    if not case.means:
        return
    for event in case.events:
        if event.action.endswith("_edge"):
            # As if it had happened before the run.
            edges = tuple(sorted({*case.edges} ^ {event.cells}))
            yield case._replace(edges=edges).with_events(e for e in case.events if e != event)
    for pair in case.edges:
        edges = tuple(other for other in case.edges if other != pair)
        yield case._replace(edges=edges).with_events(case.events)
    if len(case.means[0]) > 1:
        for channel in range(len(case.means[0]), 0, -1):
            means = tuple(row[: channel - 1] + row[channel:] for row in case.means)
            events = (e._replace(channel=e.channel - (e.channel > channel)) for e in case.events)
            if all(event.channel != channel for event in case.events):
                yield case._replace(means=means).with_events(events)


def _smaller_numbers(case: Case) -> Iterator[Case]:
    for key, value in case.dials.items():
        for milder in DIALS[key].values[: DIALS[key].values.index(value)]:
            yield case._replace(dials=case.dials | {key: milder})
    for at, event in enumerate(case.events):
        before, later = case.events[:at], case.events[at:]
        for slots in (slots for slots in (1, 10, 100, event.slots // 2) if 0 < slots < event.slots):
            yield case.with_events((*before, event._replace(slots=slots), *later[1:]))
        gap = event.at - (before[-1].at if before else 0)
        rounded = int(str(gap)[0].ljust(len(str(gap)), "0"))
        for shorter in dict.fromkeys((1, 10, 100, rounded // 10, rounded // 2, rounded)):
            if 0 < shorter < gap:
                moved = (one._replace(at=one.at - gap + shorter) for one in later)
                yield case.with_events((*before, *moved))


def _plainer_means(case: Case) -> Iterator[Case]:
    """Multiples of ten in the same order, and then with ties broken one way or the other."""
    if not case.means:
        return
    rates = [
        *(mean for row in case.means for mean in row),
        *(e.mean for e in case.events if e.mean),
    ]
    for lean in (0, 1, -1):
        keys = [(rate, lean * at) for at, rate in enumerate(rates)]
        order = sorted(set(keys))
        tens = (10 + 10 * order.index(key) for key in keys)
        means = tuple(tuple(next(tens) for _ in row) for row in case.means)
        events = (event._replace(mean=next(tens)) if event.mean else event for event in case.events)
        yield case._replace(means=means).with_events(events)


def _renamed(case: Case) -> Iterator[Case]:
    names = {cell: str(number) for number, cell in enumerate(case.cells, 1)}

    def renamed(cells: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(names[cell] for cell in cells)

    if case.is_drawn:
        events = (event._replace(cells=renamed(event.cells)) for event in case.events)
        edges = tuple(map(renamed, case.edges))
        yield case._replace(cells=renamed(case.cells), edges=edges).with_events(events)


Step = Callable[[Case], Iterator[Case]]
DELETIONS: tuple[Step, ...] = _fewer_faults, _smaller_network
STEPS: tuple[Step, ...] = *DELETIONS, _plainer_means, _smaller_numbers
# A name seeds its cell's draws, so cells keep theirs until the end.
LAST_STEPS: tuple[Step, ...] = (_renamed,)


def smaller(case: Case, step: Step, seeds: int) -> Iterator[Case]:
    """None has a fault that the case lacks, which could make it fail for another reason."""
    faults, limit = case.faults(), size(case)
    for one in step(case):
        if size(one) < limit and one.faults() <= faults:
            yield one
            # The seed of a user's scenario may be what lays its network out.
            yield from (one._replace(seed=seed) for seed in range(1, seeds if case.is_drawn else 0))
