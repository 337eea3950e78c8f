"""A cell's claim to its channel, and those of its neighbors. `first_open` has the rule.

A claim is a lease. It says for how many slots it holds, so a lost message misleads a neighbor for a
limited time, and no common clock is needed. A cell that is outbid moves on, and comes back when the
claim lapses. A claim that was never heard shows itself by a collision, and is sent again.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from agents.policies.allocation.preference import Bids, first_open
from agents.policies.shapes import is_rate, shaped
from agents.radio import Radio
from wire.log.events import Goal
from wire.messages.radio import MAX_SLOTS

# Once messages are known to go missing, each is sent this often.
_COPIES = 3
# Beacons for which the claim of a neighbor that is no longer listed still stands.
_GRACE = 16
# A cell that will wake within this many slots anyway does not wake for the news that a better
# channel has come free. In a crowd, that news would be most of a run's work.
_WORTH_WAKING, _WORTH_WAKING_IF_SILENT = 2048, 64


class ClaimMessage(NamedTuple):
    channel: int | None
    bid: float
    slots: int
    boot: int
    number: int


def understand_claim(channels: int, body: Any) -> ClaimMessage | None:
    if not (claim := shaped(body, ClaimMessage)):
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
    # It is not while the cell waits for the outcome of a trade.
    is_final: bool = True


class Claims:
    goal: Goal = "stable"

    def __init__(self, radio: Radio) -> None:
        self._radio = radio
        radio.reserve(self._understand)
        self._boot, self._number = radio.random.getrandbits(48), 0
        self._heard: dict[str, Claim] = {}
        # Channels on which a rival that cannot be heard keeps colliding, and until when.
        self._shunned: dict[int, int] = {}
        # Neighbors that have left the list, and when their claims cease to count.
        self._missing: dict[str, int] = {}
        self._copies = 1
        # The cell's own channel, its bid there, and the slot until which it claims that.
        self._own: tuple[int | None, float, int] = None, 0.0, 0
        # At the last choice: the radio's notices and the cell's channel. A new claim clears it.
        self._chosen_at: tuple[int, int | None] | None = None
        # Two clocks may be off in opposite ways, and a little more allows for rounding.
        self._stretching = 1 + 2.1e-6 * (radio.constants.drift_ppm or 0)

    def adjust(self, bids: dict[int, float]) -> dict[int, float]:
        """The bids of a new epoch, as the cell will use them."""
        return bids

    def announce(self, channel: int | None, bid: float, until: int) -> None:
        self._own = channel, bid, until
        self.announce_again()

    def announce_again(self) -> None:
        radio, (channel, bid, until) = self._radio, self._own
        self._number += 1
        if radio.neighbors:
            body = {"channel": channel, "bid": bid, "slots": max(0, until - radio.slot)}
            self._send(body | {"boot": self._boot, "number": self._number} | self._terms_of_claim())

    def shun(self, channel: int, until: int) -> None:
        self._shunned[channel], self._chosen_at = until, None

    def read(self) -> None:
        for sender, message, arrived in self._radio.take_reserved():
            self._hear(sender, message, arrived)

    def is_worth_waking(self, choice: Choice, slots: int) -> bool:
        """Whether a message should end a stretch of this many slots."""
        least = _WORTH_WAKING if choice.channel else _WORTH_WAKING_IF_SILENT
        return bool(choice.blocked) and slots > least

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
        claims = self._by_channel(standing)
        # All bids for unknown channels are equal, and a cell should not evict another for that.
        channel, blocked = first_open(radio.name, order, bids, claims, self._shunned, (own,))
        reopens = min(self._openings(blocked, standing), default=None)
        return Choice(channel, blocked, reopens, channel in claims)

    def _understand(self, body: Any) -> Any:
        return understand_claim(len(self._radio.channels), body)

    def _terms_of_claim(self) -> dict[str, Any]:
        return {}

    def _send(self, body: dict[str, Any], to: str | None = None) -> None:
        for _ in range(self._copies):
            self._radio.send(body, to)

    def _hear(self, sender: str, message: Any, arrived: int) -> None:
        (channel, bid, slots, boot, number), last = message, self._heard.get(sender)
        # Nothing orders boots, so a claim of another one always replaces the last.
        if last and last.boot == boot:
            if number <= last.number:
                return
            if number > last.number + 1:
                self._copies = _COPIES
        # It was sent a slot before it arrived, at the latest.
        longest_delay = self._radio.constants.message_delay
        lapses = arrived - 1 + math.ceil(slots * self._stretching) + longest_delay
        self._heard[sender] = Claim(channel, bid, lapses, boot, number)
        self._chosen_at = None

    def _by_channel(self, standing: Mapping[str, Claim]) -> Bids:
        claims: Bids = {}
        for name, claim in standing.items():
            if claim.channel:
                claims.setdefault(claim.channel, {})[name] = claim.bid
        return claims

    def _openings(self, blocked: Bids, standing: Mapping[str, Claim]) -> Iterator[int]:
        """When each of these channels would come free, if no claim were renewed."""
        for channel, holders in blocked.items():
            if holders:
                yield max([standing[name].lapses for name in holders])
            else:
                yield self._shunned[channel]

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
