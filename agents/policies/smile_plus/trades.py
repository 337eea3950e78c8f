"""smile-plus with `goal: sum`: neighbors trade channels whenever that raises the sum of their bids.

A cell takes a free channel by itself. For more, it searches its neighborhood for the best trade,
and its `Dealer` proposes that. So while bids stand still, each move raises their sum, and the cells
come to rest. No message is needed for safety: a trade that only some cells carry out ends in a
collision, and there the lower bid gives way, as it does between any two claims.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

from agents.policies.allocation.preference import Bids, first_open
from agents.policies.smile_plus.claims import Choice, Claim, Claims
from agents.policies.smile_plus.dealer import Dealer
from agents.policies.smile_plus.nearby import tag
from agents.policies.smile_plus.shaking import Shaking
from agents.policies.smile_plus.trade_messages import Deal, Move, Terms, understand
from agents.policies.smile_plus.trade_search import best_trade, parties_of
from agents.radio import Radio

# Terms list at most this many neighbors, so that they fit in a message.
_MOST_LISTED = 4000


class Trades(Claims):
    goal = "sum"

    def __init__(self, radio: Radio) -> None:
        super().__init__(radio)
        self._dealer, self._shaking = Dealer(radio, self._send), Shaking(radio)
        self._channel: int | None = None
        # This epoch's bids for the channels that the cell may now take, the highest first.
        self._bids: dict[int, float] = {}
        self._terms: dict[str, Terms | None] = {}
        self._wants_search = False
        # After a trade, the others' claims are to their old channels until this slot.
        self._landed_at = 0

    def adjust(self, bids: dict[int, float]) -> dict[int, float]:
        # Where all cells are neighbors, the search alone finds the largest sum.
        return bids if self._is_in_a_clique() else self._shaking.added_to(bids)

    def is_worth_waking(self, choice: Choice, slots: int) -> bool:
        return True

    def still_stands(self, last: Choice) -> bool:
        return not self._dealer.has_news and super().still_stands(last)

    def choose(self, order: list[int], bids: dict[int, float], own: int | None) -> Choice:
        now, dealer, standing = self._radio.slot, self._dealer, self._standing()
        claims = self._by_channel(standing)
        usable = {c: bids[c] for c in order if self._shunned.get(c, 0) <= now}
        if usable != self._bids:
            self._bids, self._wants_search = usable, True
            dealer.forget_failures()
        if move := dealer.negotiate(partial(self._appraise, standing)):
            self._land_on(move.new)
        if self._must_give_way(claims):
            self._leave_for(None)
            self._take_free_channel(claims)
        if now >= dealer.locked_until:
            self._take_free_channel(claims)
            if self._channel == own and self._wants_search and now >= dealer.retries_at:
                self._search(standing)
        self._chosen_at = self._radio.notices, self._channel
        return self._choice(order, bids, claims, standing)

    def _understand(self, body: Any) -> Any:
        return understand(len(self._radio.channels), body)

    def _hear(self, sender: str, message: Any, arrived: int) -> None:
        if type(message) is Deal:
            self._dealer.hear(sender, message)
            return
        (claim, terms), last = message, self._heard.get(sender)
        super()._hear(sender, claim, arrived)
        if self._heard[sender] is not last:
            self._terms[sender] = terms
            # Of a change in its bids alone, the sender makes the most itself.
            self._wants_search |= not last or last.channel != claim.channel

    def _terms_of_claim(self) -> dict[str, Any]:
        return self._own_terms(self._standing())._asdict()

    def _own_terms(self, standing: Mapping[str, Claim]) -> Terms:
        near = self._radio.neighbors[:_MOST_LISTED]
        return Terms(
            bids=tuple(map(self._bids.get, self._radio.channels)),
            near=tuple(map(tag, near)),
            held=tuple(standing[name].channel if name in standing else None for name in near),
        )

    def _is_in_a_clique(self) -> bool:
        """Whether it and its neighbors hear each other and nobody else, as far as it knows."""
        near = self._radio.neighbors
        own = {tag(name) for name in (self._radio.name, *near)}
        told = (terms for name in near if (terms := self._terms.get(name)))
        return all(len(terms.near) == len(near) and own.issuperset(terms.near) for terms in told)

    def _gain(self, new: int | None) -> float:
        return self._bids.get(new or 0, 0.0) - self._bids.get(self._channel or 0, 0.0)

    def _appraise(self, standing: Mapping[str, Claim], deal: Deal, own: Move) -> float | None:
        after = {name: claim.channel for name, claim in standing.items()}
        after |= {move.cell: move.new for move in deal.moves if move.cell in self._radio.neighbors}
        is_open = not own.new or (own.new in self._bids and own.new not in after.values())
        if own.old == self._channel and is_open:
            return self._gain(own.new)
        # The proposer's news of this cell is out of date.
        self.announce_again()
        return None

    def _land_on(self, channel: int | None) -> None:
        constants = self._radio.constants
        # The commit may have reached another cell later than this one.
        spread = 2 * (constants.message_delay - constants.usual_delay)
        self._landed_at = self._radio.slot + spread + constants.message_delay
        self._channel, self._dealer.locked_until = channel, self._landed_at

    def _must_give_way(self, claims: Bids) -> bool:
        if not (own := self._channel):
            return False
        if own not in self._bids:
            return True
        kept, _ = first_open(self._radio.name, [own], self._bids, claims, (), (own,))
        return not kept and self._radio.slot >= self._landed_at

    def _leave_for(self, channel: int | None) -> None:
        self._channel = channel
        self._dealer.withdraw()

    def _take_free_channel(self, claims: Bids) -> None:
        if best := next((channel for channel in self._bids if channel not in claims), None):
            gain = self._gain(best)
            if gain > 0 or (gain == 0 and not self._channel):
                self._leave_for(best)

    def _search(self, standing: Mapping[str, Claim]) -> None:
        name, near = self._radio.name, self._radio.neighbors
        held = {name: self._channel} | {other: one.channel for other, one in standing.items()}
        terms = {name: self._own_terms(standing)}
        terms |= {other: told for other in near if other in held and (told := self._terms[other])}
        moves = best_trade(parties_of(held, terms), name)
        # It goes on wanting one, in case this proposal comes to nothing.
        self._wants_search = bool(moves)
        if moves:
            self._dealer.propose(moves)

    def _choice(
        self, order: list[int], bids: dict[int, float], claims: Bids, standing: Mapping[str, Claim]
    ) -> Choice:
        now, own, dealer = self._radio.slot, self._channel, self._dealer
        better = [c for c in order if not own or bids[c] > bids[own]]
        blocked = {c: claims.get(c, {}) for c in better if c in claims or c not in self._bids}
        timers = [*dealer.timers(), *self._openings(blocked, standing)]
        if self._wants_search:
            timers.append(dealer.retries_at)
        reopens = min((slot for slot in timers if slot > now), default=None)
        return Choice(own, blocked, reopens, own in claims, is_final=now >= dealer.locked_until)
