"""Predicts each cell's merit under a plan, and learns from the plans that were played.

Playing a plan of 100 cells takes a tenth of a second, and a search must weigh a million. So it
weighs them by a linear model. A cell's merit, which is the logarithm of its rate, is predicted as

    its merit alone - the sum of weight * feature + a correction for each rival that overlaps it.

Every feature is made from sums over the cell's rivals, its `Exposure`. When one cell moves, each
rival's sums lose one term and gain another, so a move costs the same in a network of any size.

Weights and corrections are fitted by stochastic gradient descent. They take up what the features
get wrong, so the constants here need only be roughly right. Without learning, plans for 100 cells
are a tenth worse where those are dense or have wide channels.
"""

from math import log

from coordinator.planning.surrogate.state import (
    CONSTANT,
    FEATURES,
    HIDDEN,
    IN_THE_MIDDLE,
    INTERFERENCE,
    LOWEST_LOG_SINR,
    ONE_WAY,
    SINR_STEPS,
    SUMMED_ENERGY,
    TURNS,
    Exposure,
    Model,
    Rival,
    Wholes,
)
from physics.compiled import part

# A sender is left out below this many times the noise.
FAINT = 0.3
# A sender that hears the cell interferes only when it began first: about this share of the time.
_UNLESS_DEFERRING = 0.3
# Interference overlaps only a part of the frames, and so counts for this share of its power.
_OVERLAP = 0.7
# A hidden sender destroys frames once it is within this ratio of the signal, which is 9 dB.
_CAPTURE = 8
# A cell that is starved loses no more by further rivals, so features end at these values.
_MOST_FEATURE, _MOST_IN_THE_MIDDLE = 1.5, 2
# Half of a rival's correction applies at this many times the noise. If their channels are coupled
# by less than `_LEAK`, they only lie side by side, and a further share of it applies.
_HALF_CORRECTION, _LEAK, _LEAK_CORRECTION = 2, 0.1, 0.3
# The share of an error that one step corrects in a rival's correction.
_CORRECTION_RATE = 0.015
# Every cell teaches the same weights, so their rate is this over the cells, and a few more.
_WEIGHT_RATE, _MORE_CELLS = 0.2, 20
# One starved cell must not throw the fit, so an error counts up to this.
_LARGEST_ERROR = 2.0


@part
def expose(model: Model, plan: Wholes, cell: int, total: Exposure) -> None:
    """Sum a cell's exposure anew."""
    total.waiting = total.one_way = total.energy = total.interference = total.hidden = 0.0
    total.correction, total.waits_for = 0.0, 0
    for at in range(model.first_rival[cell], model.first_rival[cell + 1]):
        add_rival(model, cell, plan[cell], at, plan[model.rivals[at].cell], total, 1)


@part
def copy(source: Exposure, to: Exposure) -> None:
    to.waiting, to.waits_for, to.one_way = source.waiting, source.waits_for, source.one_way
    to.energy, to.interference = source.energy, source.interference
    to.hidden, to.correction = source.hidden, source.correction


@part
def add_rival(
    model: Model, cell: int, own: int, at: int, theirs: int, total: Exposure, sign: int
) -> None:
    """Add the rival `at`, on the channel `theirs`. With the sign -1, take it away."""
    rival = model.rivals[at]
    if model.coupling[own, theirs] * rival.strength <= FAINT:
        return
    powers, demand = model.powers[model.band[own], at], model.demand[rival.cell, theirs]
    sensed = powers[0] * model.sensed[theirs, own]
    rival_defers = powers[1] * model.sensed[own, theirs] >= 1
    total.correction += sign * rival.correction * _share_of_correction(model, rival, own, theirs)
    if sensed < 1:
        power = powers[2] * model.received[theirs, own] * demand
        if rival_defers:
            power *= _UNLESS_DEFERRING
        total.energy += sign * sensed * sensed * demand
        total.interference += sign * power
        total.hidden += sign * min(1.0, _CAPTURE * power / model.snr[cell, own])
    elif rival_defers:
        # It waits for one of the rival's turns, or for as long as a light load takes.
        turns = model.turn[rival.cell, theirs] / model.turn[cell, own]
        total.waiting += sign * min(turns, demand / (1.001 - demand))
        if demand > 0.5:
            total.waits_for ^= rival.bit
    else:
        total.one_way += sign * demand * demand


@part
def _share_of_correction(model: Model, rival: Rival, own: int, theirs: int) -> float:
    coupling = model.coupling[own, theirs]
    level = coupling * rival.strength
    share = float(level / (level + _HALF_CORRECTION))
    return share if coupling > _LEAK else share * _LEAK_CORRECTION


@part
def predict(model: Model, cell: int, own: int, total: Exposure) -> float:
    """The merit that it could reach with any load. It leaves the `features`."""
    if not own:
        return 0.0
    features = model.features
    sinr = model.snr[cell, own] / (1 + _OVERLAP * max(0.0, total.interference))
    features[INTERFERENCE] = model.merit_of_snr[cell, own] - _merit_at(model, sinr)
    # Adding and taking away leaves a trace of rounding, and a logarithm is dear.
    features[TURNS] = log(1 + total.waiting) if total.waiting > 1e-6 else 0.0
    apart = _count_apart(model, cell, total.waits_for)
    features[IN_THE_MIDDLE] = min(_MOST_IN_THE_MIDDLE, max(0, apart - 1))
    features[ONE_WAY] = min(_MOST_FEATURE, total.one_way)
    features[SUMMED_ENERGY] = min(_MOST_FEATURE, total.energy)
    features[HIDDEN] = min(_MOST_FEATURE, total.hidden)
    merit = model.merit_alone[cell, own] + total.correction
    for feature in range(FEATURES):
        merit -= model.weights[feature] * features[feature]
    return float(merit)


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


@part
def learn(model: Model, played: int, cell: int) -> None:
    """One step toward the merit that a cell had in a plan that was played."""
    plan, result, total = model.played[played], model.results[played, cell], model.exposures[-1]
    own, most = plan[cell], model.merit_of_load[cell]
    if not own:
        return
    expose(model, plan, cell, total)
    guess = predict(model, cell, own, total)
    # At either end, a result says only that the merit is there or further.
    if result >= most:
        guess = min(guess, most)
    elif result <= 0:
        guess = max(guess, 0.0)
    error = max(-_LARGEST_ERROR, min(_LARGEST_ERROR, result - guess))
    step = _WEIGHT_RATE / (_MORE_CELLS + len(plan)) * error
    for feature in range(FEATURES):
        weight = model.weights[feature] - step * model.features[feature]
        model.weights[feature] = weight if feature == CONSTANT else max(0.0, weight)
    # As in ridge regression, corrections shrink toward 0, and less so as the evidence grows.
    shrinkage = _CORRECTION_RATE / model.settings[0].plans_played
    for rival in model.rivals[model.first_rival[cell] : model.first_rival[cell + 1]]:
        theirs = plan[rival.cell]
        if model.coupling[own, theirs] * rival.strength > FAINT:
            share = _share_of_correction(model, rival, own, theirs)
            rival.correction += _CORRECTION_RATE * error * share
        rival.correction -= shrinkage * rival.correction
