"""All that the surrogate's kernel reads and writes. Channels count from 1, and 0 is silence."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from physics.compiled import part

Floats = NDArray[np.float64]
Wholes = NDArray[np.int64]

# The features of a cell's place in a plan. Each lowers its merit by a learned weight.
# It takes turns with those that it hears: by their number, and by the length of their turns.
TURNS, WAITING = 0, 1
# A wide channel is of less use the more senders there are in any of its parts.
NARROWED = 2
# It lies between rivals that do not hear each other, and so seldom finds the air idle.
IN_THE_MIDDLE = 3
# It defers to one that does not defer to it.
ONE_WAY = 4
# Interference lowers its station's SINR, and so its rate.
INTERFERENCE = 5
# A sender is loud enough there to destroy frames: a hidden one, or one that defers, but now and
# then misses a frame's start.
HIDDEN, LOUD = 6, 7
FEATURES = 8

# The table of merits by SINR has this many entries for each factor of e, from e to this power.
SINR_STEPS, LOWEST_LOG_SINR = 8, -8
_MODULUS = 2**31 - 1


class Rival:
    """Another cell, as one cell has it."""

    cell: int
    # The entry that the other cell has for this one.
    back: int
    # The most power that either brings to the other or to its station, in units of the noise.
    strength: float
    # Its bit among the cell's rivals, or 0 if there are too many, and the bits of those it hears.
    bit: int
    hears: int


class Exposure:
    """What a cell's rivals add up to under a plan. Features are made from these sums."""

    turns: float
    # The time that it waits, in its own turns, and the bits of the busy rivals that it waits for.
    waiting: float
    waits_for: int
    in_any_part: float
    one_way: float
    interference: float
    hidden: float
    loud: float
    correction: float


class Settings:
    random: int
    # One call tries so many moves, while it cools from one temperature to the other.
    moves: int
    hot: float
    cold: float
    # How often a level is squared before it is set beside a threshold. That sharpens the step.
    squarings: int
    # The deviation of a cell's merit from one draw of the network to the next.
    merit_spread: float
    # These are as `Limits` and its `Clashes` have them.
    stickiness: float
    most_changes: int
    spare: float
    may_stay: bool
    # The cells whose channel in `plan` is not their `current` one.
    changes: int


class Model(NamedTuple):
    settings: Sequence[Settings]

    # Each cell's rivals, from the strongest down, begin at its entry in `first_rival`.
    rivals: Sequence[Rival]
    first_rival: Wholes
    # By band and rival: its power at the cell and the cell's at it, both in units of the power at
    # which a cell defers; and its power at the cell's station, in units of the noise.
    powers: Floats

    # By channel: its band, how often its width was doubled, and what it costs to use it.
    band: Wholes
    span: Floats
    fee: Floats
    # By a sender's channel and a listener's: the share of the power that is sensed on the primary,
    # and in any part; the share that falls in each 20 MHz; and the larger of the two directions.
    sensed: Floats
    sensed_in_any_part: Floats
    received: Floats
    coupling: Floats
    # By two channels: what it costs if two cells that can clash are on them.
    clash_cost: Floats

    # By cell and channel: the share of its power that it uses; its merit alone, its SNR, and what
    # `merit_by_sinr` gives for that; the share of the air that its load asks for; and how long one
    # of its turns lasts.
    power_share: Floats
    merit_alone: Floats
    snr: Floats
    merit_of_snr: Floats
    demand: Floats
    turn: Floats
    merit_by_sinr: Floats

    # By cell: the merit of all its load, how much it counts, and the channel that it has now.
    merit_of_load: Floats
    importance: Floats
    current: Wholes
    # Its channels are the first `choice_count` of its row of `choices`.
    choices: Wholes
    choice_count: Wholes
    # Those that it can clash with begin at its entry in `first_clashing`.
    clashing: Wholes
    first_clashing: Wholes

    # What is learned: the features' weights, and what each cell and each rival adds beyond them.
    weights: Floats
    offsets: Floats
    corrections: Floats

    # The plan at hand, with each cell's exposure and merit. One more exposure is for scratch.
    plan: Wholes
    exposures: Sequence[Exposure]
    merits: Floats
    # After a call without moves: each cell's features, and the share of each rival's correction
    # that applies.
    features: Floats
    overlaps: Floats


@part
def draw(model: Model) -> float:
    """From 0 to 1, by Park and Miller's generator."""
    settings = model.settings[0]
    settings.random = settings.random * 48271 % _MODULUS
    return settings.random / _MODULUS
