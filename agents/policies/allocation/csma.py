"""Allocation by opportunistic CSMA.

All cells share one contention window. A cell's timer for a channel is the shorter the higher its
estimate there, and it tries its channels in that order (S1). If it senses a neighbor's carrier
it announces itself to the holder (S2) and waits for its next timer.

Invariant: whoever blocks a cell had a timer no later than that cell's. It holds because the
medium freezes a cell while a neighbor with an earlier timer still contends. So the result is
free of conflicts and stable to within one backoff step, and where no two estimates share a step
it is the greedy allocation. Neighbors that do share one collide, and back off at random. If
they `refine`, their first such backoff follows from where the estimate lies within its step.
"""

from agents.policies.allocation.round import Round
from agents.policies.shapes import is_rate
from agents.radio import HeardFrame, Radio
from wire.log.events import Announced, Attempt, Backoff

_MOST_DOUBLINGS = 8
_FINE_STEPS = 32


def backoff_steps(estimate: float, max_rate: float, window: int) -> int:
    return min(window - 1, max(0, int((1 - estimate / max_rate) * window)))


async def contend(round_: Round, window: int, senses: int, refine: bool) -> None:
    radio = round_.radio
    opened = round_.id * radio.constants.minislots
    radio.frames()
    for channel in round_.choices:
        bid = round_.bids[channel]
        steps = backoff_steps(bid, radio.max_rate, window)
        radio.record(Backoff(channel, bid, steps, 0))
        fine = backoff_steps(bid, radio.max_rate, window * _FINE_STEPS) % _FINE_STEPS
        if await _attempt(round_, channel, opened + steps, senses, fine if refine else None):
            round_.win(channel)
            break
        round_.lose(channel, {frame.sender: frame.body for frame in _bids_heard(radio)})
        radio.record(Announced(channel, bid))
        await radio.announce(channel, bid)
        round_.check()
    await round_.decide()
    await round_.wait_for_the_others(keep_carrier=True)
    for frame in _bids_heard(radio):
        round_.rivals[frame.channel][frame.sender] = frame.body


def _bids_heard(radio: Radio) -> list[HeardFrame]:
    return [frame for frame in radio.frames() if is_rate(frame.body)]


async def _attempt(round_: Round, channel: int, timer: int, senses: int, fine: int | None) -> bool:
    radio, bid = round_.radio, round_.bids[channel]
    pause = collisions = 0
    while True:
        seen = await radio.contend(
            channel, timer, bid, pause=pause, senses=senses, wake=round_.wake
        )
        round_.check()
        if seen.ended in ("won", "blocked"):
            return seen.ended == "won"
        if seen.ended == "collided":
            collisions += 1
            if collisions == 1 and fine is not None:
                pause = fine
            else:
                pause = int(radio.random.random() * 2 ** min(collisions + 1, _MOST_DOUBLINGS))
            radio.record(Attempt(channel, bid, "collided"))
            radio.record(Backoff(channel, bid, pause, collisions))
