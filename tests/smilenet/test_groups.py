"""Networks in which cells run different policies."""

import csv
import json
from pathlib import Path

import pytest
from rigs import constant, events, invoke, mistakes, physical, planned, run, sweep_here, write

import smilenet

# Both cells want channel 1. It is cell 1's in the stable allocation, and cell 2 gets 10.
RIVALS = {"means": [[50, 20], [40, 10]], "edges": [[1, 2]]}
LIAR = """
    from smilenet import SmilePlus
    class Liar(SmilePlus):
        def bid(self, channel, estimate):
            return 2 * estimate
"""


def fixed(*channels):
    return {"name": "fixed", "channels": list(channels)}


def test_each_group_has_its_part_of_the_figures():
    groups = {"old": {"cells": [2], "policy": fixed(1)}}
    changes = [{"at": 500, "restart": 1, "policy": fixed(2)}]
    result = run(constant(**RIVALS, policy=fixed(1, 2), groups=groups, events=changes))
    old, others = result.summary["groups"].values()
    assert (old["cells"], others["cells"], others["later_policies"]) == (["2"], ["1"], ["fixed"])
    # They collide for 500 slots. For 1,500 more, cell 2 gets 40 of its due 10, and cell 1 20 of 50.
    assert (old["mean_cell_rate"], others["mean_cell_rate"]) == (30, 15)
    assert (old["regret"], others["regret"]) == (500 * 10 - 1500 * 30, 500 * 50 + 1500 * 30)
    assert (old["cell_regret"], others["cell_regret"]) == (500 * 10, others["regret"])
    assert old["collisions"] == others["collisions"] == 500


@pytest.mark.parametrize("scenario", ["paper-ties", "churn", physical([[0, 0], [9, 0], [18, 0]])])
def test_groups_add_up_to_the_whole(scenario):
    groups = {"a": {"share": 0.3, "policy": "thompson"}, "b": {"share": 0.3}}
    result = run(scenario, policy="smile-plus", slots=30_000, overrides={"groups": groups})
    parts = result.summary["groups"].values()
    assert sorted(cell for part in parts for cell in part["cells"]) == sorted(result.allocation)
    for key in ("mean_sum_rate", "final_sum_rate", "stable_sum_rate", "regret", "cell_regret"):
        assert sum(part[key] for part in parts) == pytest.approx(result.summary[key], rel=1e-6)


def test_a_liars_gain_and_the_others_loss_show_in_a_run_and_in_a_sweep():
    groups = {"liar": {"cells": 2, "policy": write("liar.py", LIAR) + ":Liar"}}
    write("s.yaml", json.dumps(constant(**RIVALS, policy="smile-plus", groups=groups, slots=10**5)))
    shown = [line.split() for line in invoke("run", "s.yaml", "--out", "run").stdout.splitlines()]
    assert [row[4] for row in shown if row[:1] in (["liar"], ["others"])] == ["40", "20"]
    assert "ok (" in invoke("check", "run").stdout
    assert run("run").digest == smilenet.open_run("run").digest
    assert [*smilenet.open_run("run").frame("cells")["group"]] == ["others", "liar"]

    varied = "groups.liar.policy=smile-plus,liar.py:Liar"
    assert (
        "rate a cell" in sweep_here("s.yaml", "--vary", varied, "--seeds", 1, "--out", "s").stdout
    )
    rows = csv.DictReader(Path("s/runs.csv").read_text().splitlines())
    ends = [[row[f"groups.{g}.final_cell_rate"] for g in ("liar", "others")] for row in rows]
    assert ends == [["10.0", "50.0"], ["40.0", "20.0"]]


def test_classes_run_in_groups_and_in_sweeps():
    class Stays(smilenet.Policy):
        async def run(self):
            self.radio.tune(2)

    scenario = constant(**RIVALS, policy="smile-plus", groups={"g": {"cells": 1, "policy": Stays}})
    assert smilenet.run(scenario).allocation == {"1": 2, "2": 1}
    (row,) = smilenet.sweep(scenario, seeds=[1], jobs=1).runs
    assert row["groups.g.final_cell_rate"] == 20


def test_a_share_is_drawn_from_the_seed_and_a_larger_one_has_the_smaller():
    def drawn(share, seed):
        words = "--set", f"groups.old.share={share}", "--seed", seed, "--json"
        found = json.loads(invoke("inspect", "paper-50x50", *words).stdout)
        return {*found["groups"]["old"]["cells"]}

    few, many, other = drawn(0.1, 1), drawn(0.3, 1), drawn(0.3, 2)
    assert (len(few), len(many)) == (5, 15) and few < many != other


def test_a_restart_brings_a_policy_from_another_file_and_the_storage_stays():
    text = """
        import smilenet
        class Version(smilenet.Policy):
            async def run(self):
                import HELPER
                self.radio.log("runs", channel=HELPER.CHANNEL, before=self.radio.storage.get("was"))
                self.radio.storage["was"] = HELPER.CHANNEL
                self.radio.tune(HELPER.CHANNEL)
    """
    for number in "12":
        write(f"v{number}.py", text.replace("HELPER", f"helper{number}"))
        write(f"helper{number}.py", f"CHANNEL = {number}")
    changes = [{"at": 10, "restart": 1, "policy": "v2.py:Version"}, {"at": 20, "restart": 1}]
    scenario = constant(**RIVALS, policy="v1.py:Version", events=changes)
    result = run(scenario, out="run")
    lines = events(result.folder, 1, "runs")
    assert [(line["channel"], line["before"]) for line in lines] == [(1, None), (2, 1), (2, 2)]
    assert run(scenario, in_process=False).digest == result.digest
    assert "No difference" in invoke("replay", "run", "--cell", 1).stdout
    write("helper2.py", "CHANNEL = 1")
    assert "first difference is at slot 10" in invoke("replay", "--cell", 1, status=1).stdout


def test_the_shipped_upgrade_leaves_every_cell_on_smile_plus():
    folder = run("rolling-upgrade", slots=140_000, out="run").folder
    for cell in smilenet.open_run(folder).allocation:
        assert [line["policy"] for line in events(folder, cell, "start")] == ["acs", "smile-plus"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"groups": ["old"]}, "groups: expected a mapping such as"),
        ({"groups": {"a": {"policy": "acs"}}}, "groups.a: give either `cells` or `share`"),
        ({"groups": {"a": {"cells": 1, "polcy": "acs"}}}, "groups.a.polcy: unknown key; did you"),
        ({"groups": {"a": {"cells": 7}}}, "groups.a.cells: unknown cell '7'"),
        ({"groups": {"a": {"cells": 1}, "b": {"cells": 1}}}, "is already in the group 'a'"),
        ({"groups": {"a": {"cells": 1}, "b": {"share": 1}}}, "2 cells, but only 1 are left"),
        ({"groups": {"others": {"cells": 1}}}, "stands for the cells that are in no group"),
        ({"groups": {"a": {"cells": 1, "policy": "asc"}}}, "groups.a.policy.name: there is no"),
        ({"groups": {"a": {"cells": 1, "policy": {"kappa": 1}}}}, "give the policy's `name` too"),
        ({"groups": {"a": {"cells": 1, "policy": fixed(1, 2)}}}, "groups.a.policy.channels: has 2"),
        ({"events": [{"at": 5, "crash": 1, "policy": "acs"}]}, "applies only beside `restart`"),
        ({"events": [{"at": 5, "restart": 1, "policy": "asc"}]}, "events[1].policy.name: there"),
        (
            {"groups": {"a": {"cells": 1, "policy": "smile"}}, "radio": {"clock": {}}},
            "groups.a.policy: smile relies on one clock",
        ),
        (
            {"groups": {"a": {"cells": 1, "policy": "oracle"}}, "radio": {"clock": {}}},
            "oracle is told its channels by the true time",
        ),
    ],
)
def test_a_mistake_is_named(keys, said):
    assert said in mistakes(constant(**RIVALS, policy="smile-plus", **keys))


def test_two_files_of_one_name_are_refused():
    for folder in ("v1", "v2"):
        Path(folder).mkdir()
        write(f"{folder}/liar.py", f"{LIAR}    # {folder}")
    groups = {"new": {"cells": 1, "policy": "v2/liar.py:Liar"}}
    said = mistakes(constant(**RIVALS, policy="v1/liar.py:Liar", groups=groups))
    assert "another file named liar.py" in said


def test_an_environment_refuses_a_groups_policy():
    with pytest.raises(smilenet.ScenarioError, match="every cell is an agent"):
        smilenet.parallel_env(constant(**RIVALS, groups={"a": {"cells": 1, "policy": "acs"}}))


def test_a_plan_starts_from_a_groups_own_channels():
    scenario = physical([[0, 0], [10, 0], [20, 0]], [1, 1, 3])
    scenario["groups"] = {"old": {"cells": [1, 2], "policy": fixed(1, 2)}}
    found = planned(write("s.yaml", json.dumps(scenario)))
    assert not found["changes"]


def test_a_sweep_of_a_share_keeps_its_policys_name_where_no_cell_is_left_to_it():
    scenario = constant(**RIVALS, policy="random", groups={"a": {"share": 0.5, "policy": "acs"}})
    found = smilenet.sweep(scenario, seeds=[1], vary={"groups.a.share": [0.5, 1]}, jobs=1)
    assert [row["policy"] for row in found.runs] == ["random", "random"]


def test_a_sweep_tells_apart_two_classes_of_one_name():
    def staying_on(channel):
        class Stays(smilenet.Policy):
            async def run(self):
                self.radio.tune(channel)

        return Stays

    groups = {"g": {"cells": 1, "policy": staying_on(2)}}
    changes = [{"at": 900, "restart": 2}, {"at": 500, "restart": 1, "policy": staying_on(None)}]
    scenario = constant(**RIVALS, policy=staying_on(1), groups=groups, events=changes)
    (row,) = smilenet.sweep(scenario, seeds=[1], jobs=1).runs
    # Cell 1 gets 20 for 500 of the 2,000 slots, and cell 2 gets 40 in all of them.
    assert (row["groups.g.mean_cell_rate"], row["groups.others.final_cell_rate"]) == (5, 40)


def test_explain_names_the_neighbors_that_run_another_policy():
    groups = {"old": {"cells": 2, "policy": "acs"}}
    run(constant(**RIVALS, policy="smile-plus", groups=groups), out="run")
    said = " ".join(invoke("explain", "run", "--cell", 1).stdout.split())
    assert "It runs smile-plus, and these neighbors run another policy: 2 (acs)." in said


def test_a_class_that_a_folder_cannot_hold_is_named_as_the_cause():
    class Stays(smilenet.Policy):
        async def run(self):
            self.radio.tune(2)

    changes = [{"at": 9, "restart": 1, "policy": "acs"}]
    run(constant(**RIVALS, policy=Stays, events=changes), out="run")
    words = "replay", "run", "--cell", 1, "--policy", "acs"
    assert "a class before its upgrade" in " ".join(invoke(*words, status=2).stderr.split())
    assert "given as a class" in " ".join(invoke("run", "run", status=2).stderr.split())
