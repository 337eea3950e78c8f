"""Sets the kernel up for some cells and outside networks, and reads what they got."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from physics import timing
from physics.airtime import FAINTEST
from physics.compiled import compiled, records
from physics.coverage import Coverage
from physics.frames.kernel import simulate
from physics.frames.queues import RING
from physics.frames.state import NEVER, NOBODY, NOISE, RESULTS, Air, Flow, Node, Settings
from physics.propagation import Propagation
from physics.timing import PAYLOAD_BITS, SECOND, US
from physics.units import Array, Indexes
from physics.wifi_channels import WIDTHS, reaching, span_of
from wire.messages.physical import Channel
from wire.names import stream_seed

# For each 20 MHz, an offer that no link can keep up with.
_SATURATED_MBPS = 140
# Sums of powers must fit in 63 bits.
_LOUDEST = 2**50
_SHORTEST_PERIOD = 1000 * US
# Interference counts from this share of the noise, or of what the top rate can bear.
_BELOW = 0.1
# A region of up to so many nodes has one table of powers, from which each group takes its part.
_FEW_NODES = 1000
# As measured: the time of an event, what each node adds to it, and the time to set a play up.
_EVENT_NS, _EVENT_NS_A_CCA, _EVENT_NS_A_NODE, _SETUP_MS = 200, 4, 1.3, 0.4
# Light loads would make most of a large network's frames, and so most of its work.
_TILES_BATCH_MS = 30.0
_OF_ONE_RUN = (
    *("nodes", "flows", "due", "acts", "level", "energy"),
    *("lock", "locked_at", "locked_power", "recent", "concerned"),
)

Ties = dict[int, list[tuple[int, float]]]
# They do not depend on the effort, so all sites of one radio share them.
_known_ties = WeakKeyDictionary[Propagation, dict[tuple[tuple[int, ...], int], Ties]]()


class Effort(NamedTuple):
    """The seconds of air that are played before each run's counting, and counted in all runs.

    Cells can hold each other in one pattern for many seconds, so several runs start afresh.

    Light loads make many short frames, so counting also ends at `most_work`, in about ms.

    A network of more than `region` cells is played in tiles of `core` cells, each with its nearest
    others around it. Each effort has draws of its own.
    """

    warm_up: float
    seconds: float
    core: int
    region: int
    most_work: int
    runs: int = 1
    # Whether cells that hardly matter to each other are played apart.
    splits: bool = True

    def for_tiles(self) -> "Effort":
        """A change touches about three, and their edges cost more accuracy than noise does."""
        seconds = max(self.seconds / 4, timing.ROUND / SECOND)
        return self._replace(seconds=seconds, runs=max(1, self.runs // 3))


SHORT = Effort(warm_up=0.25, seconds=0.5, core=56, region=128, most_work=150)
USUAL = Effort(warm_up=0.25, seconds=2, core=56, region=128, most_work=400, runs=2)
LONG = Effort(warm_up=0.25, seconds=12, core=200, region=600, most_work=2500, runs=6, splits=False)


class Played(NamedTuple):
    """The air after a run. It has these nodes and flows of the site. `owners` index members."""

    air: Any
    nodes: Indexes
    flows: Indexes
    owners: Indexes
    # The seconds that were counted. `work` is about the milliseconds taken, on any machine.
    seconds: float
    work: float


class Site:
    """Every antenna and flow. A *member* is a cell or, after the cells, an outside network."""

    def __init__(self, coverage: Coverage, effort: Effort) -> None:
        self.coverage, self.effort, physical = coverage, effort, coverage.physical
        self.cells, self.owner = len(physical.positions), coverage.bands[0].owners
        self.first_node = self.owner.searchsorted(np.arange(self.owner[-1] + 2))
        self._batch_ms = physical.batch_ms
        self._nodes = records(Node, len(self.owner))
        self._nodes["beacon_at"][self.first_node[:-1]] = True
        self._nodes["last_window"] = timing.STATIONS_LAST_WINDOW
        self._nodes["last_window"][self.first_node[:-1]] = physical.cw_max
        offers = [physical.offers(cell) for cell in range(self.cells)]
        for at, network in enumerate(physical.outside, self.cells):
            offers.append([] if network.load is None else [(network.load, 0.0)])
            if network.load is None:
                self._set_bursts(self._nodes[self.first_node[at]], network.duty, network.burst_ms)
        flows = []
        for first, stations in zip(self.first_node.tolist(), offers, strict=False):
            numbered = [*enumerate(stations, first + 1)]
            flows += [(first, node, down) for node, (down, _) in numbered if down]
            flows += [(node, first, up) for node, (_, up) in numbered if up]
        table = np.array(flows).reshape(-1, 3).T
        # Each flow's ends, in the order of their senders, and its offer in Mbit/s.
        (self.senders, self.receivers), self.loads = table[:2].astype(np.intp), table[2]
        self._first_flow = self.senders.searchsorted(self.first_node)
        self._flows = records(Flow, len(flows))
        # For each member.
        self.flow_counts = np.diff(self._first_flow)
        self._flows["adapts"] = physical.rate.mcs is None
        self._flows["adapts"] |= self.owner[self.senders] >= self.cells
        self._flows["mcs"] = np.where(self._flows["adapts"], 0, physical.rate.mcs or 0)
        self._shares = lru_cache(1000)(self._shares_among)
        self._ties = _known_ties.setdefault(coverage.bands[0], {})

    def play_in_tiles(self) -> None:
        self.effort, self._batch_ms = self.effort.for_tiles(), max(self._batch_ms, _TILES_BATCH_MS)

    def nodes_of(self, members: Sequence[int]) -> Indexes:
        return _ranges(self.first_node, np.array(members))

    def ties(self, region: tuple[int, ...], band: int) -> Ties:
        if (region, band) not in self._ties:
            self._ties[region, band] = self._find_ties(region, band)
        return self._ties[region, band]

    def _find_ties(self, region: tuple[int, ...], band: int) -> Ties:
        """For each member: those that matter to it or it to them, and the least overlap for that.

        A sender matters if it is faintly sensed, or could cost the weakest link a step of its rate.
        """
        nodes, coverage = self.nodes_of(region), self.coverage
        powers = coverage.bands[band].among(nodes)
        firsts = self.owner[nodes].searchsorted(region)
        own = powers[firsts.repeat(np.diff(firsts, append=len(nodes))), np.arange(len(nodes))]
        weakest = np.minimum.reduceat(np.where(own > 0, own, np.inf), firsts)
        least = _BELOW * np.maximum(coverage.noise, weakest / timing.PICK[-1])
        least = np.minimum(least, FAINTEST * min(coverage.sense, coverage.energy))
        loudest = np.maximum.reduceat(np.maximum.reduceat(powers, firsts), firsts, axis=1)
        needs = least / np.maximum(loudest, 1e-30)
        needs = np.minimum(needs, needs.T)
        return {
            member: [(region[at], float(row[at])) for at in np.flatnonzero(row <= 1)]
            for member, row in zip(region, needs, strict=True)
        }

    def set_up(
        self,
        region: tuple[int, ...],
        band: int,
        members: Sequence[int],
        held: Sequence[Channel],
        power_shares: Sequence[float],
    ) -> Callable[[], Played]:
        """`members` are some of the region's, in order, each with its channel and its power.

        What it returns plays them, and may be called in another thread.
        """
        nodes, around = self.nodes_of(members), self.nodes_of(region)
        owners, channels = np.searchsorted(members, self.owner[nodes]), sorted({*held})
        among = self.coverage.bands[band].among
        if len(around) <= _FEW_NODES:
            places = around.searchsorted(nodes)
            table = among(around)[places[:, None], places]
        else:
            table = among(nodes)
        is_station, shares = np.diff(owners, prepend=-1) == 0, np.take(power_shares, owners)
        if self.coverage.physical.station_dbm:
            shares[is_station] = 1
        powers = table * (shares[:, None] * (NOISE / self.coverage.noise))
        gain = powers.clip(0, _LOUDEST, out=powers).round(out=powers).astype(np.int64)
        channel, own = np.array([*map(channels.index, held)], np.int64)[owners], self._nodes[nodes]
        own["widest"] = np.array([*map(span_of, held)])[owners]
        flows, links = self._flows_among(members, nodes, gain, own["widest"])
        own["first_flow"] = links["sender"].searchsorted(np.arange(len(nodes)))
        own["flows"] = np.bincount(links["sender"], minlength=len(nodes))
        does_cca = (own["flows"] > 0) | ~is_station
        cca_nodes = np.flatnonzero(does_cca)
        own["cca"] = np.where(does_cca, does_cca.cumsum() - 1, NOBODY)
        own["timer"] = np.where(does_cca, own["cca"], len(cca_nodes) + owners)
        settings = self._settings(members)
        settings["work_an_event"] = (
            _EVENT_NS + _EVENT_NS_A_CCA * len(cca_nodes) + _EVENT_NS_A_NODE * len(nodes)
        )
        count, timers = len(nodes), len(cca_nodes) + len(members)
        overlaps, noticed = self._shares(*channels)
        # The kernel writes each entry of these before it reads it, so all runs share them.
        power, sensed = (
            np.empty((count, count), np.int64),
            np.empty((count, len(cca_nodes)), np.int64),
        )
        hazards, arrivals = (
            np.empty((count, timing.MOST_PACKETS)),
            np.empty((len(flows), RING), np.int64),
        )
        first = Air(
            settings=settings,
            nodes=own,
            flows=links,
            gain=gain,
            channel=channel,
            shares=overlaps,
            noticed=noticed,
            cca_nodes=cca_nodes,
            power=power,
            sensed=sensed,
            due=np.full(timers, NEVER),
            acts=np.full(timers, NEVER),
            level=np.zeros(count, np.int64),
            energy=np.zeros(len(cca_nodes), np.int64),
            lock=np.zeros(count, np.int64),
            locked_at=np.zeros(count, np.int64),
            locked_power=np.zeros(count, np.int64),
            recent=np.zeros(count, np.int64),
            concerned=np.zeros(count, np.int64),
            hazards=hazards,
            arrivals=arrivals,
        )

        def play() -> Played:
            last = _run(first, self.effort.runs)
            seconds, work = settings["counted"][0] / SECOND, _SETUP_MS + settings["work"][0] / 10**6
            return Played(last, nodes, flows, owners, float(seconds), float(work))

        return play

    def _shares_among(self, *channels: Channel) -> tuple[Array, Array]:
        leaks = self.coverage.physical.leaks
        spans = [[channel[: width // 20] for width in WIDTHS] for channel in channels]
        sent = [span for own in spans for span in own]
        shares = [reaching(one, other, leaks) for one in sent for other in sent]
        energy = [self.coverage.as_energy(one, other) for one in sent for other in channels]
        shape = len(channels), len(WIDTHS)
        return np.reshape(shares, shape * 2), np.reshape(energy, (*shape, len(channels)))

    def _flows_among(
        self, members: Sequence[int], nodes: Indexes, gain: Any, spans: Indexes
    ) -> tuple[Indexes, Any]:
        """A station that is out of reach does not associate, and so takes no air."""
        flows, coverage = _ranges(self._first_flow, np.array(members)), self.coverage
        own, loads = self._flows[flows], self.loads[flows]
        own["sender"] = nodes.searchsorted(self.senders[flows])
        own["receiver"] = nodes.searchsorted(self.receivers[flows])
        snr = gain[own["sender"], own["receiver"]] / NOISE
        own["widest"] = timing.usable_span(snr, coverage.noise, spans[own["sender"]], own["mcs"])
        own["known"], parts = snr, 1 << own["widest"]
        own["mcs"] = np.where(own["adapts"], timing.picked(snr / parts), own["mcs"])
        own["gap"] = (US * PAYLOAD_BITS / loads.clip(1e-6, _SATURATED_MBPS * parts)).round()
        batch = 1000 * US * self._batch_ms // own["gap"]
        own["batch"] = batch.clip(1, timing.PACKETS[own["widest"], own["mcs"]])
        # A full queue begins nearly stale, as it would be after a long time without air.
        is_saturated = loads >= _SATURATED_MBPS * parts
        own["next_packet"] = np.where(is_saturated, -4 * timing.LIFETIME // 5, 0)
        kept = timing.is_in_reach(snr / parts, own["mcs"])
        return flows[kept], own[kept]

    def _settings(self, members: Sequence[int]) -> Any:
        coverage, effort, settings = self.coverage, self.effort, records(Settings, 1)
        for name, level in (("sense", coverage.sense), ("energy", coverage.energy)):
            settings[name] = min(max(1, round(NOISE * level / coverage.noise)), _LOUDEST)
        settings["most_work"] = effort.most_work * 10**6
        settings["count_from"] = effort.warm_up * SECOND
        settings["end"] = (effort.warm_up + effort.seconds / effort.runs) * SECOND
        names = (coverage.names[cell] for cell in members if cell < self.cells)
        settings["random"] = 1 + stream_seed(coverage.seed, "frames", str(effort), *names) % 2**30
        return settings

    @staticmethod
    def _set_bursts(node: Any, duty: float, burst_ms: float) -> None:
        cycles = round(timing.ROUND * duty / (burst_ms * 1000 * US))
        period = timing.ROUND // min(max(1, cycles), timing.ROUND // _SHORTEST_PERIOD)
        node["period"], node["burst"], node["beacon_at"] = period, round(duty * period), False


def _run(first: Any, runs: int) -> Air:
    """Each run starts from a copy of the first air. The last has the results of all."""
    last = None
    for _ in range(runs):
        air: Air = first._replace(**{name: getattr(first, name).copy() for name in _OF_ONE_RUN})
        compiled(simulate)(air)
        if last:
            _add_results(air, last)
        last = air
        if first.settings["work"] > first.settings["most_work"]:
            break
    return air


def _add_results(air: Air, earlier: Air) -> None:
    for part, names in RESULTS.items():
        for name in names:
            getattr(air, part)[name] += getattr(earlier, part)[name]


def _ranges(firsts: Indexes, chosen: Indexes) -> Indexes:
    """For each chosen i, the numbers from `firsts[i]` up to `firsts[i + 1]`."""
    sizes = firsts[chosen + 1] - firsts[chosen]
    offsets = (firsts[chosen + 1] - sizes.cumsum()).repeat(sizes)
    return offsets + np.arange(len(offsets))  # type: ignore[no-any-return]
