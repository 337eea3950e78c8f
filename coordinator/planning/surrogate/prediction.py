"""Predicts each cell's merit under a plan.

Playing a plan of 100 cells takes a tenth of a second, and a search must weigh a million. So it
weighs them by a linear model. A cell's merit, which is the logarithm of its rate, is predicted as

    its merit alone - the sum of weight * feature + a correction for each rival that overlaps it.

Every feature is made from sums over the cell's rivals, its `Exposure`. When one cell moves, each
rival's sums lose one term and gain another, so a move costs the same in a network of any size.

A threshold is a smooth step here, which is the flatter the more the levels are in doubt. Weights
and corrections are learned, so the constants need only be roughly right.
"""

from math import log

from coordinator.planning.surrogate.state import (
    FEATURES,
    HIDDEN,
    IN_THE_MIDDLE,
    INTERFERENCE,
    LOUD,
    LOWEST_LOG_SINR,
    NARROWED,
    ONE_WAY,
    SINR_STEPS,
    TURNS,
    WAITING,
    Exposure,
    Floats,
    Model,
    Rival,
)
from physics.compiled import part

# A sender is left out below this many times the noise.
FAINT = 0.1
# A sender counts half as loud where the signal is this many times as strong, which is 20 dB.
_LOUD_RATIO = 100
# A cell that is starved loses no more by further rivals.
_MOST_IN_THE_MIDDLE = 2
# Half of a rival's correction applies at this many times the noise. If their channels are coupled
# by less than `_LEAK`, they only lie side by side, and a further share of it applies.
_HALF_CORRECTION, _LEAK, _LEAK_CORRECTION = 2, 0.1, 0.3


@part
def expose(model: Model, cell: int, total: Exposure) -> None:
    """Sum a cell's exposure anew."""
    total.turns = total.waiting = total.in_any_part = total.one_way = total.interference = 0.0
    total.hidden = total.loud = total.correction = 0.0
    total.waits_for = 0
    for at in range(model.first_rival[cell], model.first_rival[cell + 1]):
        add_rival(model, cell, model.plan[cell], at, model.plan[model.rivals[at].cell], total, 1)


@part
def copy(source: Exposure, to: Exposure) -> None:
    to.turns, to.waiting, to.waits_for = source.turns, source.waiting, source.waits_for
    to.in_any_part, to.one_way = source.in_any_part, source.one_way
    to.interference, to.hidden, to.loud = source.interference, source.hidden, source.loud
    to.correction = source.correction


@part
def add_rival(
    model: Model, cell: int, own: int, at: int, theirs: int, total: Exposure, sign: int
) -> None:
    """Add the rival `at`, on the channel `theirs`. With the sign -1, take it away."""
    rival = model.rivals[at]
    if model.coupling[own, theirs] * rival.strength <= FAINT:
        return
    powers, demand = model.powers[model.band[own], at], model.demand[rival.cell, theirs]
    their_share, own_share = model.power_share[rival.cell, theirs], model.power_share[cell, own]
    defers = _chance_above(model, powers[0] * their_share * model.sensed[theirs, own])
    senses = _chance_above(model, powers[0] * their_share * model.sensed_in_any_part[theirs, own])
    rival_defers = _chance_above(model, powers[1] * own_share * model.sensed[own, theirs])
    power = powers[2] * their_share * model.received[theirs, own]
    loudness = _chance_above(model, _LOUD_RATIO * power / model.snr[cell, own])
    # It waits for one of the rival's turns, or for as long as a light load takes.
    wait = min(model.turn[rival.cell, theirs] / model.turn[cell, own], demand / (1.001 - demand))

    total.turns += sign * defers * demand
    total.waiting += sign * defers * wait
    if defers * demand > 0.5:
        total.waits_for ^= rival.bit
    total.in_any_part += sign * senses * demand
    total.one_way += sign * defers * (1 - rival_defers) * demand
    total.interference += sign * power * (1 - max(defers, rival_defers)) * demand
    total.hidden += sign * loudness * (1 - rival_defers) * demand
    total.loud += sign * loudness * rival_defers * demand
    total.correction += sign * model.corrections[at] * overlap(model, rival, own, theirs)


@part
def _chance_above(model: Model, level: float) -> float:
    """That a level, in units of its threshold, truly lies above it."""
    odds = min(level, 1e6)
    for _ in range(model.settings[0].squarings):
        odds *= odds
    return odds / (1 + odds)


@part
def overlap(model: Model, rival: Rival, own: int, theirs: int) -> float:
    """The share of a rival's correction that applies."""
    coupling = model.coupling[own, theirs]
    level = coupling * rival.strength
    if level <= FAINT:
        return 0.0
    share = float(level / (level + _HALF_CORRECTION))
    return share if coupling > _LEAK else share * _LEAK_CORRECTION


@part
def predict(model: Model, cell: int, own: int, total: Exposure, features: Floats) -> float:
    """The merit that it could reach with any load. It fills in the `features`."""
    if not own:
        return 0.0
    sinr = model.snr[cell, own] / (1 + max(0.0, total.interference))
    apart = _count_apart(model, cell, total.waits_for)
    features[TURNS], features[WAITING] = _damped(total.turns), _damped(total.waiting)
    features[NARROWED] = model.span[own] * _damped(total.in_any_part)
    features[IN_THE_MIDDLE] = min(_MOST_IN_THE_MIDDLE, max(0, apart - 1))
    features[ONE_WAY] = _damped(total.one_way)
    features[INTERFERENCE] = model.merit_of_snr[cell, own] - _merit_at(model, sinr)
    features[HIDDEN], features[LOUD] = _damped(total.hidden), _damped(total.loud)
    merit = model.merit_alone[cell, own] + model.offsets[cell] + total.correction
    for feature in range(FEATURES):
        merit -= model.weights[feature] * features[feature]
    return float(merit)


@part
def _damped(total: float) -> float:
    """Near log(1 + total) up to about 5, and much quicker. One of n + 1 turns is the cell's."""
    return total * (6 + total) / (6 + 4 * total)


@part
def _merit_at(model: Model, sinr: float) -> float:
    table = model.merit_by_sinr
    place = min(max(0.0, (log(sinr) - LOWEST_LOG_SINR) * SINR_STEPS), len(table) - 1.0)
    below = min(int(place), len(table) - 2)
    return float(table[below] + (table[below + 1] - table[below]) * (place - below))


@part
def _count_apart(model: Model, cell: int, bits: int) -> int:
    """How many of these rivals can send at once, if the strongest are taken first."""
    at, count = model.first_rival[cell], 0
    while bits:
        rival = model.rivals[at]
        if bits & rival.bit:
            bits &= ~(rival.bit | rival.hears)
            count += 1
        at += 1
    return count
