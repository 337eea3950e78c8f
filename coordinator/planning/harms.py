"""A quick estimate of each cell's merit under a plan, as a kernel.

It is the cell's merit alone, less a weighted sum of a few harms. It has corrections for the cell's
channel, for each of its rivals, and for each company of rivals that it has met. Weights and
corrections are learned from plans that were played.
"""

from collections.abc import Sequence
from math import log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from physics.compiled import part

Floats = NDArray[np.float64]
Wholes = NDArray[np.int64]
# Taking turns; lying between rivals that do not hear each other; waiting for one that does not wait
# in return; senders too weak to be sensed one by one; interference; being drowned; and all else.
TURNS, CHAIN, ONE_WAY, ENERGY, INTERFERENCE, DROWNED, REST = HARMS = range(7)
# `ladder` has this many steps for each factor of e in the SINR, from e to this power.
STEPS, LOWEST = 8, -8
# A sender matters from this many times the noise, and counts as company from that many.
FAINT, _STRONG = 0.3, 3
LAST_BIT, COMPANIES = 62, 1024
_COUNT = len(HARMS)
# The share of an error that one step corrects, for a rival and for a company.
_RATE, _COMPANY_RATE = 0.015, 0.1
_MODULUS = 2**31 - 1


class Rival:
    """Another cell, as one cell has it. `strength` is the most that either brings to the other."""

    cell: int
    # This entry's bit among its cell's, and the entry of that cell among the rival's.
    bit: int
    back: int
    strength: float
    # The bits of the same cell's rivals that this one hears.
    knows: int
    key: int
    correction: float


class Pressure:
    """What a cell's rivals add up to. `heard` has the bits of those that it takes turns with."""

    waits: float
    one_way: float
    energy: float
    unwanted: float
    drowned: float
    correction: float
    heard: int
    # A hash of the strong ones that overlap its channel.
    company: int


class Job:
    moves: int
    hot: float
    cold: float
    random: int
    # A change from `current` costs this, and there may be so many.
    stickiness: float
    most_changes: int
    changes: int
    # As `Limits` and its `Clashes` have them.
    spare: float
    may_stay: bool
    # Steps of learning, and how many plans have been played.
    steps: int
    lessons: int


class Model(NamedTuple):
    """Channels count from 1, and 0 is silence."""

    job: Sequence[Job]
    # Each cell's rivals begin at its entry in `first`. By band and rival: its power at the cell and
    # the cell's at it, in thresholds, and its power at the cell's station, in units of the noise.
    first: Wholes
    rivals: Sequence[Rival]
    powers: Floats
    # Each channel's band. By a sender's channel and a listener's: the share of the power that is
    # sensed, that in each 20 MHz, and the most in either direction.
    band: Wholes
    sensed: Floats
    shares: Floats
    coupling: Floats
    # By cell and channel: its merit alone, its SNR and that SNR's step on the ladder, the share of
    # the air that it asks for, and the time of one turn. By cell: the merit of all its load.
    alone: Floats
    snr: Floats
    rung: Floats
    need: Floats
    turn: Floats
    top: Floats
    ladder: Floats
    weights: Floats
    corrections: Floats
    memories: Floats
    # By cell: how many channels it may use, and then those.
    choices: Wholes
    current: Wholes
    plan: Wholes
    merits: Floats
    # One for each cell, and one to work in.
    pressures: Sequence[Pressure]
    harms: Floats
    # Plans that were played, and each cell's merit in them.
    played: Wholes
    results: Floats
    # By cell: how much it counts, and where those with which it can clash begin in `clashing`.
    importance: Floats
    first_clashing: Wholes
    clashing: Wholes
    # By two channels: what it costs if two such cells are on them.
    clash_cost: Floats


@part
def draw(job: Job) -> float:
    job.random = job.random * 48271 % _MODULUS
    return job.random / _MODULUS


@part
def copy(source: Pressure, to: Pressure, factor: int) -> None:
    to.waits, to.one_way = factor * source.waits, factor * source.one_way
    to.energy, to.unwanted = factor * source.energy, factor * source.unwanted
    to.drowned, to.correction = factor * source.drowned, factor * source.correction
    to.heard, to.company = factor * source.heard, factor * source.company


@part
def gather(model: Model, plan: Wholes, cell: int, total: Pressure) -> None:
    copy(total, total, 0)
    for at in range(model.first[cell], model.first[cell + 1]):
        press(model, cell, plan[cell], at, plan[model.rivals[at].cell], total, 1)


@part
def press(
    model: Model, cell: int, own: int, at: int, theirs: int, total: Pressure, sign: int
) -> None:
    """Add one rival on its channel, or take it away."""
    rival = model.rivals[at]
    if model.coupling[own, theirs] * rival.strength <= FAINT:
        return
    powers, need = model.powers[model.band[own], at], model.need[rival.cell, theirs]
    heard, is_heard = (
        powers[0] * model.sensed[theirs, own],
        powers[1] * model.sensed[own, theirs] >= 1,
    )
    total.correction += sign * rival.correction * _touch(model, rival, own, theirs)
    total.company ^= rival.key * (model.coupling[own, theirs] * rival.strength > _STRONG)
    if heard < 1:
        hit = powers[2] * model.shares[theirs, own] * need * (0.3 if is_heard else 1.0)
        total.energy += sign * heard * heard * need
        total.unwanted += sign * hit
        total.drowned += sign * min(1.0, 8 * hit / model.snr[cell, own])
    elif is_heard:
        turns = model.turn[rival.cell, theirs] / model.turn[cell, own]
        total.waits += sign * min(turns, need / (1.001 - need))
        total.heard ^= rival.bit * (need > 0.5)
    else:
        total.one_way += sign * need * need


@part
def _touch(model: Model, rival: Rival, own: int, theirs: int) -> float:
    """From 0 to 1: how much of a pair's correction applies."""
    coupling = model.coupling[own, theirs]
    level = coupling * rival.strength
    return float(level / (level + 2) * (1.0 if coupling > 0.1 else 0.3))


@part
def estimate(model: Model, cell: int, own: int, total: Pressure) -> float:
    """The merit that it could reach. It leaves the `harms`."""
    if not own:
        return 0.0
    left, at, apart = total.heard, model.first[cell], 0
    while left:
        if left & model.rivals[at].bit:
            left, apart = left & ~(model.rivals[at].bit | model.rivals[at].knows), apart + 1
        at += 1
    harms, sinr = model.harms, model.snr[cell, own] / (1 + 0.7 * max(0.0, total.unwanted))
    place = min(max(0.0, (log(sinr) - LOWEST) * STEPS), len(model.ladder) - 1.001)
    low, high = model.ladder[int(place)], model.ladder[int(place) + 1]
    harms[INTERFERENCE] = model.rung[cell, own] - low - (high - low) * (place - int(place))
    harms[TURNS] = log(1 + total.waits) if total.waits > 1e-6 else 0.0
    harms[CHAIN], harms[ONE_WAY] = min(2, max(0, apart - 1)), min(1.5, total.one_way)
    harms[ENERGY], harms[DROWNED] = min(1.5, total.energy), min(1.5, total.drowned)
    merit = model.alone[cell, own] + model.corrections[cell, own] + total.correction
    merit += model.memories[cell, total.company]
    for harm in range(_COUNT):
        merit -= model.weights[harm] * harms[harm]
    return float(merit)


@part
def learn(model: Model, lesson: int, cell: int) -> None:
    """One step toward a cell's result, which also shrinks the corrections that it involves."""
    plan, result, total = model.played[lesson], model.results[lesson, cell], model.pressures[-1]
    own, top = plan[cell], model.top[cell]
    if not own:
        return
    gather(model, plan, cell, total)
    # At either end, a result says only that the merit is there or further.
    guess = estimate(model, cell, own, total)
    guess = min(guess, top) if result >= top else max(guess, 0.0) if result <= 0 else guess
    error, shrink = max(-2.0, min(2.0, result - guess)), _RATE / model.job[0].lessons
    memories = model.memories[cell]
    memories[total.company] += _COMPANY_RATE * (error - 0.3 * memories[total.company])
    for harm in range(_COUNT):
        weight = model.weights[harm] - 0.2 / (20 + len(plan)) * error * model.harms[harm]
        model.weights[harm] = weight if harm == REST else max(0.0, weight)
    model.corrections[cell, own] += 0.3 * _RATE * error - 3 * shrink * model.corrections[cell, own]
    for rival in model.rivals[model.first[cell] : model.first[cell + 1]]:
        if model.coupling[own, plan[rival.cell]] * rival.strength > FAINT:
            rival.correction += _RATE * error * _touch(model, rival, own, plan[rival.cell])
        rival.correction -= shrink * rival.correction
