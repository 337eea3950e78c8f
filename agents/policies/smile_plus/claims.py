"""A cell's claim to its channel, and those of its neighbors. `first_open` has the rule.

A claim is a lease. It says for how many slots it holds, so a lost message misleads a neighbor for a
limited time, and no common clock is needed. A cell that is outbid moves on, and comes back when the
claim lapses. A claim that was never heard shows itself by a collision, and is sent again.
"""

import math
from functools import partial
from typing import Any, NamedTuple

from agents.policies.allocation.preference import Bids, first_open
from agents.policies.shapes import is_rate, shaped
from agents.radio import Radio
from wire.messages.radio import MAX_SLOTS

# Once messages are known to go missing, each is sent this often.
_COPIES = 3
# Beacons for which the claim of a neighbor that is no longer listed still stands.
_GRACE = 16


class _Message(NamedTuple):
    channel: int | None
    bid: float
    slots: int
    boot: int
    number: int


def understand_claim(channels: int, body: Any) -> _Message | None:
    if not (claim := shaped(body, _Message)):
        return None
    is_channel = claim.channel is None or 1 <= claim.channel <= channels
    return claim if is_channel and is_rate(claim.bid) and 0 <= claim.slots <= MAX_SLOTS else None


class Claim(NamedTuple):
    """A neighbor's. It `lapses`, by this cell's clock, when its renewal would have arrived.

    `number` orders the claims of one `boot`, which is a random token of the neighbor's start.
    """

    channel: int | None
    bid: float
    lapses: int
    boot: int
    number: int


class Choice(NamedTuple):
    """`blocked` has the better channels, with who claims each. One may open at `reopens`."""

    channel: int | None
    blocked: Bids
    reopens: int | None
    # Whether a neighbor has a lower claim to the channel, and so has yet to leave it.
    displaces: bool


class Claims:
    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        radio.reserve(partial(understand_claim, len(radio.channels)))
        self._boot, self._number = radio.random.getrandbits(48), 0
        self._heard: dict[str, Claim] = {}
        # Channels on which a rival that cannot be heard keeps colliding, and until when.
        self._shunned: dict[int, int] = {}
        # Neighbors that have left the list, and when their claims cease to count.
        self._missing: dict[str, int] = {}
        self._copies = 1
        # At the last choice: the radio's notices and the cell's channel. A new claim clears it.
        self._chosen_at: tuple[int, int | None] | None = None
        # Two clocks may be off in opposite ways, and a little more allows for rounding.
        self._stretching = 1 + 2.1e-6 * (radio.constants.drift_ppm or 0)

    def announce(self, channel: int | None, bid: float, until: int) -> None:
        radio = self._radio
        self._number += 1
        if radio.neighbors:
            body = {"channel": channel, "bid": bid, "slots": until - radio.slot}
            body |= {"boot": self._boot, "number": self._number}
            for _ in range(self._copies):
                radio.send(body)

    def shun(self, channel: int, until: int) -> None:
        self._shunned[channel], self._chosen_at = until, None

    def read(self) -> None:
        longest_delay = self._radio.constants.message_delay
        for sender, (channel, bid, slots, boot, number), arrived in self._radio.take_reserved():
            last = self._heard.get(sender)
            # Nothing orders boots, so a claim of another one always replaces the last.
            if last and last.boot == boot:
                if number <= last.number:
                    continue
                if number > last.number + 1:
                    self._copies = _COPIES
            # It was sent a slot before it arrived, at the latest.
            lapses = arrived - 1 + math.ceil(slots * self._stretching) + longest_delay
            self._heard[sender] = Claim(channel, bid, lapses, boot, number)
            self._chosen_at = None

    def still_stands(self, last: Choice) -> bool:
        """Whether the same bids would give the last choice again, to a cell that has taken it."""
        radio = self._radio
        is_due = last.reopens is not None and last.reopens <= radio.slot
        return self._chosen_at == (radio.notices, last.channel) and not is_due

    def choose(self, order: list[int], bids: dict[int, float], own: int | None) -> Choice:
        """The first channel in `order` that is open to the cell, which now uses `own`."""
        radio, standing = self._radio, self._standing()
        self._chosen_at = radio.notices, own
        self._shunned = {c: until for c, until in self._shunned.items() if until > radio.slot}
        claims: Bids = {}
        for name, claim in standing.items():
            if claim.channel:
                claims.setdefault(claim.channel, {})[name] = claim.bid
        # All bids for unknown channels are equal, and a cell should not evict another for that.
        channel, blocked = first_open(radio.name, order, bids, claims, self._shunned, (own,))
        openings = (
            max([standing[name].lapses for name in winners]) if winners else self._shunned[better]
            for better, winners in blocked.items()
        )
        return Choice(channel, blocked, min(openings, default=None), channel in claims)

    def _standing(self) -> dict[str, Claim]:
        """Lost beacons often drop a neighbor that is still there, so its claim outlasts that."""
        radio, heard = self._radio, self._heard
        claims = {name: heard[name] for name in radio.neighbors if name in heard}
        if beacon := radio.constants.beacon:
            self._missing = {
                name: self._missing.get(name, radio.slot + _GRACE * beacon)
                for name in heard
                if name not in claims
            }
            for name, end in self._missing.items():
                claims[name] = heard[name]._replace(lapses=min(end, heard[name].lapses))
        return {name: claim for name, claim in claims.items() if claim.lapses > radio.slot}
