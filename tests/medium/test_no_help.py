"""A radio with no network-wide help: local tones, own clocks, beacons and one-way cuts."""

import json
from itertools import pairwise
from pathlib import Path

import pytest
from rigs import BARE, LOCAL, constant, events, invoke, mistakes, play, run

MEANS, PATH, PAIR, RUN = [[4, 4]] * 3, [[1, 2], [2, 3]], [[1, 2]], Path("run")


async def idle(radio):
    await radio.listen()


def blinks(times):
    async def script(radio):
        for on in [True, False] * times:
            radio.signal("busy", on)
            await radio.listen(5)

    return script


def tones_heard(times, **radio):
    keys = {"radio": {"signal_scope": "neighbors", **radio}, "slots": 10 * times + 20}

    async def count(radio):
        heard = 0
        while radio.slot < 10 * times + 5:
            await radio.listen(10 * times + 5 - radio.slot, wake="signal:busy")
            heard += radio.hears("busy")
        return heard

    found = play([blinks(times), count, count], MEANS, PATH, out=RUN, **keys)
    return found["2"], found["3"]


def test_a_tone_reaches_its_senders_neighbors_and_no_further():
    assert tones_heard(7) == (7, 0)


def test_tones_are_missed_at_the_given_rate_and_each_miss_is_logged():
    heard, _ = tones_heard(1000, signal_miss=0.2)
    # Four standard deviations of a binomial count.
    assert abs(heard - 800) < 4 * (1000 * 0.2 * 0.8) ** 0.5
    assert len(events(RUN, None, "tone_miss")) == 1000 - heard


def test_a_clock_counts_from_its_cells_boot_within_its_drift_and_logs_have_both_times():
    async def wait(radio):
        radio.log("born")
        seen = await radio.transmit(1 + int(radio.name) % 2, 10**9)
        radio.log("woke")
        return radio.slot, seen.slots, seen.total

    keys = {"radio": {"clock": {"drift_ppm": 100}}, "events": [{"at": 777, "join": 3}]}
    found = play([wait] * 3, MEANS, PATH, out=RUN, slots=2 * 10**9, **keys)
    lengths = set()
    for cell, boot in ((1, 0), (2, 0), (3, 777)):
        born, woke = events(RUN, cell, "born", "woke")
        assert (born["slot"], born["cell_slot"]) == (boot, 0)
        own, slots, total = found[str(cell)]
        assert woke["cell_slot"] == own and own - 10**9 in (0, 1)
        assert (slots, total) == (10**9, pytest.approx(4e9))
        lengths.add(woke["slot"] - boot)
    assert len(lengths) == 3
    assert all(abs(10**9 / length - 1) <= 100e-6 for length in lengths)


def listings(slots, **keys):
    """Each cell's list of neighbors whenever it changes, with the slot."""
    lists = {"1": [], "2": []}

    async def watch(radio):
        while True:
            lists[radio.name].append((radio.slot, radio.neighbors))
            await radio.listen(wake="neighbors")

    play([watch] * 2, MEANS[:2], PAIR, slots=slots, **keys)
    return lists["1"], lists["2"]


def test_beacons_list_a_neighbor_late_and_drop_it_only_where_a_cut_stops_them():
    changes = [{"at": 1000, "cut_one_way": [1, 2]}, {"at": 2000, "heal": [1, 2]}]
    radio = {"discovery": {"beacon": 10, "misses": 12}}
    first, second = listings(3000, radio=radio, events=changes)
    assert [names for _, names in first] == [(), ("2",)]
    assert [names for _, names in second] == [(), ("1",), (), ("1",)]
    _, found, lost, again = (slot for slot, _ in second)
    assert 0 < found <= 11 and 1110 <= lost <= 1121 and 2000 < again <= 2011


@pytest.mark.parametrize(("loss", "misses"), [(0.5, 3), (0.3, 5), (0.6, 1)])
def test_a_neighbor_is_wrongly_unlisted_as_often_and_as_long_as_losses_in_a_row_say(loss, misses):
    beacons = round(3000 / ((1 - loss) * loss**misses))
    radio = {"discovery": {"beacon": 10, "misses": misses}}
    changes, _ = listings(10 * beacons, radio=radio, links={"loss": loss})
    gaps = [end - start for (start, names), (end, _) in pairwise(changes) if not names]
    assert len(gaps) == pytest.approx(3000, rel=0.06)
    assert sum(gaps) / (10 * beacons) == pytest.approx(loss**misses, rel=0.08)


def test_a_link_that_is_cut_one_way_carries_messages_the_other_way():
    async def talk(radio):
        await radio.listen(10)
        radio.send("hello")
        await radio.listen(10)
        return len(radio.receive())

    heard = play([talk] * 2, MEANS[:2], PAIR, events=[{"at": 5, "cut_one_way": [1, 2]}])
    assert heard == {"1": 1, "2": 0}


def test_max_rate_tells_nothing_of_later_events():
    async def ask(radio):
        return radio.max_rate

    changes = [{"at": 50, "channels": {"means": 900}}]
    assert play([ask] * 2, MEANS[:2], PAIR, events=changes) == {"1": 4, "2": 4}
    assert "set radio.max_rate" in run(constant(MEANS, PATH, events=changes)).warnings[0]


@pytest.mark.parametrize("key", BARE)
def test_a_policy_that_needs_what_is_taken_away_is_refused_unless_the_user_insists(key):
    scenario = constant(MEANS, PATH, radio={key: BARE[key]})
    said = mistakes(scenario)
    assert f"radio.{key}" in said and "interrupts: neighbors" in said
    assert "expect it to fail" in run(scenario | {"on_missing_help": "run"}).warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("policy", [LOCAL, "smile-plus"], ids=["smile", "smile-plus"])
def test_the_shipped_scenario_repeats_as_processes_and_every_reader_understands_it(policy):
    result = run("asynchronous", policy=policy, out="run")
    assert result.is_stable
    assert run("asynchronous", policy=policy, in_process=False).digest == result.digest
    invoke("check", "run")
    told = invoke("explain", "run", "--cell", "lab").stdout
    assert "blocked there" in told and "agrees with the stable allocation" in told
    replayed = invoke("replay", "run", "--cell", "hall", "--log")
    assert "up to slot 2,000,000" in replayed.stdout
    assert "600000  cell hall (its slot 0) starts" in replayed.output
    invoke("export", "run", "--trace")
    spans = json.loads((RUN / "trace.json").read_text())["traceEvents"]
    epochs = [span for span in spans if span.get("cat") == "epoch" and span["tid"] == 1]
    assert all(one["ts"] + one["dur"] <= two["ts"] for one, two in pairwise(epochs))
