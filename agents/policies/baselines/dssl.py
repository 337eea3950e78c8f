"""DSSL of Gafni and Cohen: SMILE's forerunner, in which all players interfere."""

from dataclasses import dataclass
from typing import Literal

from agents.policies.allocation.csma import backoff_steps
from agents.policies.allocation.holder import ChannelHolder
from agents.policies.allocation.preference import ranked
from agents.policies.allocation.round import Round
from agents.policies.baselines.gossip import Players, pool_bids
from agents.policies.smile.algorithm import Smile
from agents.policies.smile.scale import Exploring, Rule
from agents.policy import ALL_HELP
from agents.radio import Radio
from wire.log.events import ExplorationConstants, Measured

# Backoff steps, each a slot long, where tones stand in for carriers that all can sense.
_WINDOW = 64


class _ComponentMatching(ChannelHolder):
    players = 1

    async def negotiate(self, round_: Round) -> None:
        await pool_bids(round_, lambda players: self._match(round_, players))

    def _match(self, round_: Round, players: Players) -> int | None:
        """What Gale and Shapley's proposals come to, when both sides rank by the same bids."""
        self.players, me = len(players), round_.radio.name
        entries = [(bid, n, c) for n, p in players.items() for c, bid in enumerate(p.bids, 1)]
        holders: dict[int, str] = {}
        served: dict[str, int] = {}
        for bid, name, channel in sorted(entries, key=lambda entry: -entry[0]):
            if name in served:
                continue
            holder = holders.setdefault(channel, name)
            if holder == name:
                served[name] = channel
            elif holder == me:
                round_.rivals[channel][name] = bid
            elif name == me:
                round_.lose(channel, {holder: players[holder].bids[channel - 1]})
        return served.get(me)


class _NetworkMatching(ChannelHolder):
    """A winner holds its channel's tone, and a loser another. A tone's time tells its estimate."""

    players = 1

    async def negotiate(self, round_: Round) -> None:
        radio, raised = round_.radio, []
        try:
            for channel in ranked(round_.bids):
                steps = backoff_steps(round_.bids[channel], radio.max_rate, _WINDOW)
                timer = round_.id + radio.constants.signal_delay + steps + radio.random.randrange(2)
                while radio.slot < timer:
                    await radio.listen(timer - radio.slot, wake=round_.wake)
                    round_.check()
                taken = radio.hears(f"holds {channel}")
                raised.append(f"{'wants' if taken else 'holds'} {channel}")
                radio.signal(raised[-1], True)
                if not taken:
                    round_.win(channel)
                    break
                round_.lose(channel, self._heard(round_, f"holds {channel}"))
            await round_.decide()
            await round_.wait_for_the_others()
            self.players = sum(radio.hears(f"holds {channel}") for channel in radio.channels)
            if round_.channel:
                round_.rivals[round_.channel] |= self._heard(round_, f"wants {round_.channel}")
        finally:
            for name in raised:
                radio.signal(name, False)

    def _heard(self, round_: Round, tone: str) -> dict[str, float]:
        radio = round_.radio
        steps = radio.heard_at(tone) - round_.id - 2 * radio.constants.signal_delay
        return {"unknown": radio.max_rate * (1 - steps / _WINDOW)} if radio.hears(tone) else {}


class Dssl(Smile):
    # It reuses no channel, so a cell may be silent beside one that no neighbor has.
    does_not_promise = "stable", "silent"
    relies_on = ALL_HELP

    @dataclass(frozen=True)
    class Settings(Exploring):
        scale: Rule = "max-rate"
        # Who must keep off whose channel. `network` is the original, which reuses no channel.
        scope: Literal["component", "network"] = "component"

    def make_holder(self, radio: Radio) -> ChannelHolder:
        kind = _NetworkMatching if self.settings.scope == "network" else _ComponentMatching
        self._matching = kind(radio, "messages", 1)
        return self._matching

    def declare(self, constants: ExplorationConstants | Measured) -> None:
        """It does not log SMILE's constants, since it does not claim to follow SMILE."""

    def competition(self) -> tuple[dict[int, dict[str, float]], int]:
        return self._matching.rivals, max(self._matching.players - 1, len(self.radio.neighbors))
