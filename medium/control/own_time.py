"""Translates prompts into each cell's own time, and its steps back. Nothing else knows of drift.

Slots stay aligned. A cell that asks for n slots waits until its own clock has gone on by n, and is
told of n slots, with counts and sums that are scaled to match.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from medium.clock import Clock
from wire.messages.radio import (
    Action,
    Alarm,
    Blocks,
    Contend,
    Heard,
    Measure,
    Message,
    Prompt,
    Resume,
    Ring,
    Sample,
    Seen,
    Start,
    Survey,
    Tone,
    Transmit,
)
from wire.messages.setup import Setup
from wire.names import stream_seed
from wire.own_clock import OwnClock


class OwnTime:
    def __init__(self, setup: Setup, drift_ppm: float, clock: Clock) -> None:
        self._setup, self._clock = setup, clock
        self.clocks = [OwnClock(setup.seed, name, drift_ppm) for name in setup.cells]
        # Of each cell's request that has a limit: its own slots, and the true ones.
        self._lengths: list[tuple[int, int] | None] = [None for _ in setup.cells]

    def prompt(self, cell: int, prompt: Prompt) -> Prompt:
        own = self.clocks[cell]
        if isinstance(prompt, Start):
            own.boot = prompt.slot
            boot = 1 + stream_seed(self._setup.seed, "boot", self._setup.cells[cell], own.boot) // 2
            return prompt._replace(slot=0, heard=_retimed(prompt.heard, own), boot=boot)
        if isinstance(prompt, Seen):
            prompt = self._seen(cell, prompt)
        elif isinstance(prompt, Ring):
            prompt = prompt._replace(heard=_retimed(prompt.heard, own))
        return prompt._replace(slot=own.read(prompt.slot))

    def alarm(self, cell: int, alarm: Alarm) -> Alarm:
        if alarm.slot is None:
            return alarm
        return alarm._replace(slot=self.clocks[cell].when(alarm.slot))

    def action(self, cell: int, action: Action) -> Action:
        if isinstance(action, Resume):
            return action
        own, began = self.clocks[cell], self._clock.boundary
        self._lengths[cell] = None
        if isinstance(action, Contend):
            slot, minislot = divmod(action.timer, self._clock.minislots)
            return action._replace(timer=own.when(slot) * self._clock.minislots + minislot)
        if not isinstance(action, Transmit | Sample | Survey | Measure) or not (
            asked := action.slots
        ):
            return action
        slots = own.when(own.read(began) + asked) - began
        if isinstance(action, Sample):
            # Its blocks begin after a wait that is not known yet.
            slots = own.lasts(asked)
            action = action._replace(block=-(-action.block * slots // asked))
        self._lengths[cell] = asked, slots
        return action._replace(slots=slots)

    def _seen(self, cell: int, seen: Seen) -> Seen:
        own, true = self.clocks[cell], seen.slots
        heard = _retimed(seen.heard, own)
        slots = max(min(1, true), own.read(seen.slot) - own.read(seen.slot - true))
        if lengths := self._lengths[cell]:
            slots = lengths[0] if true == lengths[1] else min(slots, lengths[0])
        if slots == true:
            return seen._replace(heard=heard)
        ratio = slots / true
        samples = round(ratio * seen.samples)
        return seen._replace(
            slots=slots,
            samples=samples,
            total=seen.total * samples / (seen.samples or 1),
            earned=seen.earned * ratio,
            collided=round(ratio * seen.collided),
            shared=round(ratio * seen.shared),
            busy=seen.busy * ratio,
            heard=tuple(_scaled(one, ratio) if type(one) is Blocks else one for one in heard),
        )


def _retimed(heard: Sequence[Heard], own: OwnClock) -> tuple[Heard, ...]:
    return tuple(
        item._replace(slot=own.read(item.slot)) if isinstance(item, Message | Tone) else item
        for item in heard
    )


def _scaled(blocks: Blocks, ratio: float) -> Blocks:
    ends = (round(ratio * end) for end in accumulate(blocks.samples, initial=0))
    samples = tuple(end - start for start, end in pairwise(ends))
    sums = zip(blocks.totals, samples, blocks.samples, strict=True)
    totals = tuple(total * new / (old or 1) for total, new, old in sums)
    return blocks._replace(samples=samples, totals=totals)
