import json
import re
import shutil
from itertools import combinations, product
from pathlib import Path

import pytest
from live_rigs import browser
from rigs import (
    LOCAL,
    NO_EXPLORATION,
    ROOT,
    constant,
    invoke,
    physical,
    policies_for,
    run,
    settings_for,
    summary,
    write,
)

from coordinator.planning import search
from coordinator.truth import shared_world
from smilenet.page.contents import Contents
from smilenet.page.thinning import by_frame, collapse
from smilenet.reading.folder import Run

NAMES = ["<script>", "</script><b>x", "<a href='x'>y</a>"]
BOXES = "nodes => nodes.map(node => node.getBoundingClientRect().toJSON())"


@pytest.fixture
def tab():
    with browser(offline=True) as tab:
        yield tab


def report(tab, scenario, out="run"):
    invoke("run", write("s.yaml", json.dumps(scenario)), "--in-process", "--out", out)
    tab.goto(Path(out, "report.html").resolve().as_uri())


def rows(tab):
    return [row.locator("td").all_text_contents() for row in tab.locator("#cells tbody tr").all()]


def overlap(one, two):
    return all(
        one[low] < two[high] and two[low] < one[high]
        for low, high in (("left", "right"), ("top", "bottom"))
    )


def test_the_page_draws_offline_follows_its_slider_and_shows_names_as_text(tab):
    policy = {**NO_EXPLORATION, "allocation": "messages"}
    scenario = constant([[9, 1], [8, 2], [3, 7]], [NAMES[:2]], policy, name="<i>run</i>")
    scenario["topology"]["cells"] = NAMES
    report(tab, scenario | {"events": [{"at": 1000, "leave": NAMES[0]}]})

    assert tab.texts("h1") == ["<i>run</i>"]
    assert tab.texts("#map .names text") == NAMES
    assert tab.texts("#events li") == [
        "Slot 1,000: cell <script> left. It stirred 1 other cell, up to 1 hop away."
    ]
    assert tab.texts("#rate .mark-label") == ["leave <script>"]
    assert tab.texts("#map .node text") == ["off", "1", "2"]
    assert tab.texts("#rate .legend b")[:3] == ["15", "15", "15"]
    assert summary(Path("run"))["digest"] in tab.inner_text("#settings")
    tab.fill("#time", "50")
    assert tab.texts("#map .node text") == ["1", "2", "2"]
    assert rows(tab)[1] == [NAMES[1], "2", "2", "2", "2", "exploitation", "–"]  # noqa: RUF001
    assert tab.texts("#rate .legend b")[:3] == ["18", "18", "18"]
    tab.get_by_role("button", name=f"cell {NAMES[1]}").click()
    assert tab.inner_text("#cell-name") == f"Cell {NAMES[1]}"
    told = invoke("explain", "run", "--cell", NAMES[1]).stdout
    assert " ".join(tab.texts("#cell .why")).split() == told.split()
    assert tab.texts("#cell-estimates td")[:3] == ["1", "8", "8"]
    assert "send" in tab.texts("#step-kinds li")
    assert tab.texts("#window option")[0].startswith("round at slot")
    assert len(tab.requests) == 1


@pytest.mark.slow
def test_the_page_shows_a_users_messages_events_phases_estimates_and_groups(tab):
    text = """
        import asyncio, smilenet
        class Pings(smilenet.Policy):
            async def run(self):
                radio = self.radio
                radio.report("chosen", {2: 7.5})
                radio.tune(2)
                for number in (1, 2):
                    await asyncio.sleep(1)
                    radio.send({"type": "<b>ping", "n": number})
                radio.log("gave_up", after=2)
                radio.report("constructor")
    """
    groups = {"<i>": {"cells": 1, "policy": write("p.py", text) + ":Pings"}}
    keys = {"groups": groups, "links": {"delay": 7}, "events": [{"at": 150, "links": {"loss": 1}}]}
    report(tab, constant([[9, 8], [8, 2]], [[1, 2]], "acs", **keys))

    labels = tab.eval_on_selector_all(
        "#sequence .mark-label", "all => all.map(one => one.firstChild.data)"
    )
    assert {"<b>ping n=1", "<b>ping n=2", "gave_up after=2", "ch 2"} < {*labels}
    assert {"100", "107", "200"} < {*tab.texts("#sequence .moment")}
    arrived, lost = tab.texts("#sequence .message title")
    assert arrived.endswith("n (1); arrives at slot 107") and lost.endswith("to cell 2: lost")
    assert tab.locator("#sequence .message:not(.lost) .head").count() == 1
    assert tab.texts("#phases .legend li") == ["running", "chosen", "constructor"]
    assert tab.texts("#cell-estimates td")[4:7] == ["2", "7.5", "8"]
    assert [row.split("\t")[:3] for row in tab.inner_text("#groups tbody").splitlines()] == [
        ["<i>", "policy/p.py:Pings", "1"],
        ["others", "acs", "1"],
    ]
    assert rows(tab)[1][:3] == ["2", "others", "acs"]
    tab.select_option("#color-by", "group")
    assert tab.texts("#colors li") == ["<i>", "others"]


@pytest.mark.slow
def test_the_page_shows_how_far_a_change_spread(tab):
    # Without cell 1, cell 2 takes channel 1 from cell 3, which takes channel 2 from cell 4.
    means = [[90, 1, 1], [80, 1, 5], [70, 60, 1], [1, 50, 9], [40, 1, 1], [1, 30, 1]]
    edges, policy = [[n, n + 1] for n in range(1, 6)], NO_EXPLORATION | LOCAL
    changes = [{"at": 500, "cut_one_way": [5, 6]}, {"at": 9000, "leave": 1}]
    report(tab, constant(means, edges, policy, 20_000, events=changes))
    first, second = tab.texts("#events li")
    assert first.endswith("It stirred no other cell.")
    assert second.endswith("It stirred 3 other cells, up to 3 hops away.")
    assert tab.get_attribute("#map .cuts", "d").count("M") == 1
    tab.select_option("#color-by", "spread")
    colors = [node.get_attribute("style") for node in tab.locator("#map .node").all()]
    shades = ["red", "orange", "yellow", "sky", "gray", "gray"]
    assert [re.search(r"var\(--(\w+)", color)[1] for color in colors] == shades


@pytest.mark.slow
def test_collisions_show_on_their_edges_in_the_table_and_over_time(tab):
    report(tab, constant([[9], [8], [3]], [[1, 2]], "selfish", 50))
    assert tab.get_attribute("#map .clashes", "d").count("M") == 1
    assert "1 pair colliding" in tab.inner_text("#counts")
    assert rows(tab)[0][-4:] == ["0", "100.0%", "50 slots", "2"]
    assert tab.texts("#collisions .legend b") == ["66.67"]
    assert tab.texts("#map .astray text") == ["1"]
    assert "lasting conflict: cell 1" in tab.texts("#warnings li")[0]
    assert tab.is_hidden("#steps")
    tab.check("#troubled")
    assert [row[0] for row in rows(tab)] == ["1", "2"]


@pytest.mark.slow
def test_the_best_plan_is_drawn_for_each_state_of_the_network(tab):
    # The stable allocation gives the one channel to the middle cell, and the best to the ends.
    scenario = constant([[4], [5], [3]], [[1, 2], [2, 3]], "smile-plus")
    report(tab, scenario | {"events": [{"at": 1000, "leave": 1}]})
    assert tab.texts("#rate .legend b")[1:3] == ["5", "5"]
    tab.fill("#time", "50")
    assert tab.texts("#rate .legend b")[1:3] == ["5", "7"]
    assert tab.texts("#window option")[:2] == ["from slot 0", "from slot 1,000"]


@pytest.mark.slow
def test_a_shared_radio_is_shown_by_floors_in_mbit_s_seconds_and_wifi_numbers(tab):
    scenario = physical([[0, 0, 1], [0, 0, 4], [30, 0, 1]], [44] * 3, {"wifi": [36, 44, 149]})
    report(tab, scenario | {"events": [{"at": 500, "move": {"3": [300, 0]}, "outside": []}]})
    assert tab.texts("#cells th")[1:4] == ["Channel", "Mbit/s", "Airtime"]
    assert rows(tab)[0][1:4] == ["Wi-Fi 44", "41.23", "52.4%"]
    assert tab.inner_text("#now") == "slot 1,000 (10 s)" and "seconds" in tab.texts("#rate text")
    assert not re.search("stable|regret", tab.inner_text("body"), re.IGNORECASE)
    assert tab.texts("#map .node:visible text") == ["44", "44"]
    assert tab.texts("#map .names text") == ["cell 1", "cell 3"]
    tab.select_option("#floor", label="4 m high")
    assert tab.texts("#map .names text") == ["cell 2"]
    tab.fill("#time", "50")
    # Three cells that take turns each have (1 + rho) / (1 + 3 rho) of 78.72, and rho is 10.
    assert rows(tab)[0][2:4] == ["27.9", "35.5%"]
    # In the best plan, each has a channel to itself.
    assert float(tab.texts("#rate .legend b")[1]) == pytest.approx(3 * 41.23 / 0.524, rel=0.002)


@pytest.mark.slow
def test_on_a_dark_phone_nothing_overflows_and_no_names_overlap():
    names = [f"access point number {n}" for n in range(40)]
    scenario = {
        "slots": 20_000,
        "topology": {"cells": names, "generate": "geometric"},
        "channels": {"count": 4, "means": {"uniform": [1, 9]}},
        "events": [{"at": 9000 + n, "restart": names[n]} for n in range(6)],
    }
    with browser(viewport={"width": 360, "height": 740}, color_scheme="dark") as tab:
        report(tab, scenario)
        assert tab.evaluate("document.documentElement.scrollWidth") <= 360
        paper = tab.evaluate("getComputedStyle(document.body).backgroundColor")
        assert max(map(int, paper[4:-1].split(","))) < 50
        tab.click("#zoom-in", click_count=2)
        tab.wait_for_timeout(200)
        for selector in ("#map .names text", "#rate .mark-label"):
            boxes = tab.locator(selector).evaluate_all(BOXES)
            assert len(boxes) > 1
            assert not any(overlap(*pair) for pair in combinations(boxes, 2))


@pytest.mark.slow
def test_the_first_releases_folder_has_a_page_too(tab):
    folder = Path(shutil.copytree(ROOT / "tests/released/v1", "run"))
    invoke("report", folder, "--out", "page.html")
    tab.goto(Path("page.html").resolve().as_uri())
    stable = summary(folder)["stable_allocation"].values()
    assert [row[2].split()[0] for row in rows(tab)] == [str(c or "none") for c in stable]


def test_a_small_runs_report_is_small():
    invoke("run", "paper-3x5", "--in-process", "--out", "run")
    assert Path("run/report.html").stat().st_size < 250_000


def test_a_frame_shows_the_last_value_up_to_it_however_the_track_was_thinned():
    track, frames = [(1, "a"), (4, "b"), (5, "c"), (6, "c"), (12, "d"), (13, "e")], [2, 5, 10]
    assert by_frame(track, frames) == [0, "a", 1, "c"]
    assert by_frame(collapse(track, frames), [*frames, 12, 20]) == [0, "a", 1, "c", 3, "d", 4, "e"]


@pytest.mark.slow
@pytest.mark.parametrize("policy", policies_for(None))
def test_every_policy_has_a_page_that_explains_every_cell(policy):
    radio = physical([[0, 0], [20, 0], [40, 0], [900, 0]], fading={"doppler_hz": 5})
    radio["physical"]["outside"] = [{"position": [900, 9], "channel": n} for n in (1, 2, 3)]
    graph = {
        "topology": {"cells": 4, "generate": "complete"},
        "channels": {"count": 3, "means": {"uniform": [5, 9]}},
    }
    for at, (scenario, slots) in enumerate(product([radio, graph], [1, 40, 3000])):
        events = [{"at": 1 + slots // 2, "crash": 2}]
        chosen = {"slots": slots, "policy": settings_for(policy, 4), "events": events}
        run(scenario | chosen, out=f"run{at}")
        allocation = summary(Path(f"run{at}"))["allocation"]
        about = Contents(Run(Path(f"run{at}"))).history()["about"]
        for (name, channel), cell in zip(allocation.items(), about, strict=True):
            assert f"Cell {name} " in str(cell["why"])
            assert slots < 3000 or not channel or f"channel {channel}" in str(cell["why"])


def test_the_page_has_the_summarys_periods_and_searches_for_no_plan(monkeypatch):
    changes = [{"at": 200, "cut": [1, 2]}, {"at": 400, "leave": 3}, {"at": 600, "restart": 1}]
    run(physical([[0, 0], [9, 0], [0, 9]]) | {"events": changes}, out="run")
    periods = summary(Path("run"))["best_over_time"]
    monkeypatch.setattr(shared_world, "_answers", {})
    monkeypatch.setattr(search, "exhaust", lambda *_: pytest.fail("it searched"))
    best = Contents(Run(Path("run"))).history()["best"]
    assert [slot for slot, _ in best] == [period["slot"] for period in periods] == [0, 400]
    rates = [period["sum_rate"] for period in periods]
    assert [rate for _, rate in best] == pytest.approx(rates, rel=1e-3)
