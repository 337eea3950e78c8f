"""SMILE with `interrupts: neighbors`: every order of messages, and then real runs under faults."""

import random
from functools import cache
from itertools import combinations, permutations, product
from pathlib import Path
from types import SimpleNamespace

import networkx
import pytest
from references import conflicts, greedy, neighbor_sets, random_network
from rigs import BARE, LOCAL, constant, events, held, invoke, run

from agents.policies.allocation import claimant
from agents.policies.allocation.bulletin import Bulletin

QUICK = {**LOCAL, "kappa": 0, "floor": 0}
BAD_LINKS = {"delay": 2, "jitter": 3, "loss": 0.3, "duplication": 0.1, "reordering": 0.1}
GRAPHS = [graph for graph in networkx.graph_atlas_g()[:19] if len(graph)]


def endings(means, edges, starts):
    """Where every order of deliveries ends, from each of these claims, known to all or not.

    A link holds its receiver's view, and then the claims on their way. To deliver one is to drop
    those before it, as their numbers ensure. Claims that block the receiver alike count as one.
    """
    near = neighbor_sets(len(means), edges)
    links = [(one, other) for one in range(len(means)) for other in near[one]]
    inward = [[(links.index((o, cell)), o) for o in near[cell]] for cell in range(len(means))]
    outward = [[(links.index((cell, o)), o) for o in near[cell]] for cell in range(len(means))]

    @cache
    def choice(cell, views):
        states = {str(o + 1): {"channel": c, "bids": means[o]} for o, c in views}
        return claimant.best_open(str(cell + 1), dict(enumerate(means[cell], 1)), states, ())[0]

    @cache
    def seen_as(one, other, channel):
        bids = {c: means[other][c - 1] if c == channel else 0 for c in range(1, len(means[0]) + 1)}
        state = {str(one + 1): {"channel": channel, "bids": means[one]}}
        return (
            channel if channel in claimant.best_open(str(other + 1), bids, state, ())[1] else None
        )

    def after(claims, queues, cell):
        claim = choice(cell, tuple([(sender, queues[at][0]) for at, sender in inward[cell]]))
        queues = list(queues)
        for at, receiver in outward[cell]:
            if queues[at][-1] != (news := seen_as(cell, receiver, claim)):
                queues[at] += (news,)
        return (*claims[:cell], claim, *claims[cell + 1 :]), tuple(queues)

    # An endless order of deliveries would exceed the recursion limit.
    @cache
    def ends(claims, queues):
        moves = {after(claims, queues, cell) for cell in range(len(means))} - {(claims, queues)}
        for at, queue in enumerate(queues):
            for skip in range(1, len(queue)):
                rest = (*queues[:at], queue[skip:], *queues[at + 1 :])
                moves.add(after(claims, rest, links[at][1]))
        return frozenset().union(*(ends(*move) for move in moves)) or frozenset([claims])

    found = set()
    for claims in starts:
        known = [seen_as(a, b, claims[a]) for a, b in links]
        found |= ends(claims, tuple((view,) for view in known))
        found |= ends(claims, tuple(tuple(dict.fromkeys([None, view])) for view in known))
    return found


@pytest.mark.parametrize("graph", GRAPHS, ids=lambda graph: graph.name)
@pytest.mark.parametrize(
    ("channels", "tables"), [(2, 4), pytest.param(3, 6, marks=pytest.mark.slow)]
)
def test_from_any_claims_every_order_of_messages_ends_on_the_stable_allocation(
    graph, channels, tables
):
    cells, edges = len(graph), [(one + 1, other + 1) for one, other in graph.edges]
    for seed in range(tables):
        draw = random.Random(seed)
        levels = 3 if seed % 2 else 1000
        means = [[draw.randint(1, levels) for _ in range(channels)] for _ in range(cells)]
        # The complete graph has too many states on three channels, so it starts only from silence.
        claims = range(1, channels + 1) if len(edges) * channels < 18 else ()
        starts = product([None, *claims], repeat=cells)
        assert endings(means, edges, starts) == {tuple(greedy(means, edges))}


def test_on_one_channel_that_holds_for_every_order_of_the_bids_too():
    for graph in GRAPHS:
        edges = [(one + 1, other + 1) for one, other in graph.edges]
        for bids in permutations(range(1, len(graph) + 1)):
            means, starts = [[bid] for bid in bids], product([None, 1], repeat=len(graph))
            assert endings(means, edges, starts) == {tuple(greedy(means, edges))}


@pytest.mark.parametrize("seed", range(5))
def test_a_bulletin_ends_up_to_date_whatever_comes_late_twice_or_from_an_earlier_life(seed):
    draw = random.Random(seed)

    def boot(name, other):
        inbox = []

        def receive():
            mail, inbox[:] = [*inbox], []
            return mail

        radio = SimpleNamespace(neighbors=(other,), slot=0, random=draw, take_reserved=receive)
        radio.constants = SimpleNamespace(message_delay=1)
        radio.send = lambda body, to: air.append((other, (name, body, None)))
        cells[name] = SimpleNamespace(radio=radio, inbox=inbox, state={"says": draw.random()})
        cells[name].bulletin = Bulletin(radio, {})

    def attend(name):
        cell = cells[name]
        cell.radio.slot += draw.randrange(3)
        cell.bulletin.read()
        cell.bulletin.write(cell.state)

    for _ in range(200):
        air, cells = [], {}
        boot("a", "b"), boot("b", "a")
        for step in range(10_000):
            is_wild, (name, other) = step < 30, draw.sample("ab", 2)
            if is_wild and draw.random() < 0.1:
                boot(name, other)
            elif is_wild and draw.random() < 0.2:
                cells[name].state = {"says": draw.random()}
            elif air and draw.random() < 0.8:
                name, mail = air.pop(draw.randrange(len(air)))
                air += [(name, mail)] * (draw.random() < 0.2)
                cells[name].inbox += [mail] * (draw.random() < 0.7)
            attend(name)
            if (
                step > 30
                and not air
                and all(c.bulletin.heard and not c.bulletin.unanswered for c in cells.values())
            ):
                break
        assert not air
        for name, other in ("ab", "ba"):
            assert cells[name].bulletin.heard[other]["says"] == cells[other].state["says"]


@pytest.mark.parametrize("seed", range(25))
def test_under_every_fault_at_once_real_cells_end_on_the_stable_allocation(seed):
    means, edges = random_network(seed, levels=4 if seed % 2 else None)
    changes = [{"at": 900, "crash": 1}, {"at": 901 + 7 * seed, "restart": 1}]
    keys = {"radio": BARE, "links": BAD_LINKS, "events": changes, "seed": seed}
    assert held(run(constant(means, edges, QUICK, 20_000, **keys))) == greedy(means, edges)


@pytest.mark.parametrize("policy", [QUICK, "smile-plus"], ids=["smile", "smile-plus"])
@pytest.mark.parametrize("cut", ["cut", "cut_one_way"])
@pytest.mark.parametrize("radio", [{}, BARE], ids=["helped", "bare"])
@pytest.mark.parametrize("ends", [[1, 2], [2, 1]])
@pytest.mark.slow
def test_two_cells_that_cannot_talk_still_part(policy, cut, radio, ends):
    changes = [{"at": 1, cut: ends}, {"at": 2, "restart": 1}, {"at": 3, "restart": 2}]
    scenario = constant([[9, 5], [8, 6]], [[1, 2]], policy, 10**6, radio=radio, events=changes)
    result = run(scenario)
    assert sorted(held(result)) == [1, 2]
    assert result.summary["mean_sum_rate"] > 13 or (policy, radio) == ("smile-plus", {})
    assert result.summary["collisions"] < 0.02 * 10**6


def test_smile_plus_does_not_chase_every_neighbor_that_lost_beacons_drop():
    means = [[110, 80, 60, 30, 20], [230, 190, 140, 70, 40], [240, 210, 180, 170, 10]]
    means += [[250, 160, 130, 100, 90], [220, 200, 150, 120, 50]]
    keys = {"radio": {"discovery": {"beacon": 10, "misses": 7}}, "rules": ["collides"]}
    keys["links"] = {"delay": 5, "loss": 0.5, "reordering": 0.1}
    result = run(
        constant(means, [*map(list, combinations(range(1, 6), 2))], "smile-plus", 80_000, **keys)
    )
    assert result.summary["collisions"] < 0.03 * 5 * 80_000


def test_a_coin_toss_is_explained_and_undone_when_the_link_heals():
    changes = [{"at": 1, "cut": [1, 2]}, {"at": 2, "restart": 1}, {"at": 3, "restart": 2}]
    scenario = constant([[9, 5], [8, 6]], [[1, 2]], QUICK, 5000, events=changes)
    loser = held(run(scenario, out="cut")).index(2) + 1
    assert "by a coin toss" in invoke("explain", "cut", "--cell", loser).stdout
    for seed in range(4):
        healed = scenario | {"events": [*changes, {"at": 2000, "heal": [1, 2]}], "seed": seed}
        assert held(run(healed)) == [1, 2]


def test_a_restart_in_a_ring_leaves_far_cells_alone():
    edges, draw = [[cell, cell % 30 + 1] for cell in range(1, 31)], random.Random(1)
    means = [draw.sample(range(1, 100), 4) for _ in edges]
    changes = [{"at": 1000, "restart": 15}]
    result = run(constant(means, edges, QUICK, radio=BARE, events=changes), out="run")
    assert not conflicts(held(result), edges)
    for cell in (*range(1, 10), *range(21, 31)):
        assert {line["slot"] for line in events(Path("run"), cell, "commit", "receive")} < set(
            range(1000)
        )


@pytest.mark.parametrize("wrong", [lambda name: 2, int], ids=["never yields", "passes over"])
def test_check_finds_a_claimant_that_chooses_wrongly(wrong, monkeypatch):
    monkeypatch.setattr(claimant, "best_open", lambda name, *_: (wrong(name), {}))
    run(constant([[5, 9], [6, 8]], [[1, 2]], QUICK, radio=BARE), out="run")
    assert "best response  FAILED" in invoke("check", "run", status=1).stdout
