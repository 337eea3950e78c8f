"""From a finished sweep to a paper's tables and figures."""

import csv
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from rigs import ROOT, command, constant, invoke, physical, sweep_here, write
from scipy import stats

import smilenet

# The stable allocation earns 9 + 1, and the best plan 8 + 7.
PAIR = constant([[9, 8], [7, 1]], [[1, 2]], "oracle") | {"name": "pair"}
del PAIR["slots"]
MEASURES = """
    def poorest(result):
        return min(result.cell_rates.values())

    def broken(result):
        return result.nothing

    def wordy(result):
        return "high"

    def endless(result):
        return float("inf")
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("sweep") / "out"
    keys = {"policies": ["oracle", "best", "random"], "vary": {"slots": [100, 1000, 10_000]}}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("smilenet.sweeping.figures.write_figures", lambda *_: None)
        smilenet.sweep(PAIR, seeds=4, out=out, **keys)
    return out


def contents(folder):
    return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.rglob("*.*")}


def entries(markdown):
    header, _, *rows = (
        [e.strip() for e in line.split("|")[1:-1]] for line in markdown.splitlines()
    )
    return header, rows


def test_a_finished_sweep_opens_whole_and_is_left_as_it_was(folder):
    before, sweep = contents(folder), smilenet.open_sweep(folder)
    with open(folder / "runs.csv", newline="") as file:
        stored = [(row["policy"], row["digest"]) for row in csv.DictReader(file)]
    assert [(run["policy"], run["digest"]) for run in sweep.runs] == stored and len(stored) == 36
    assert sweep.table() and len(sweep.frame("curves")) > 36 * 100
    assert contents(folder) == before


def test_a_table_has_the_chosen_columns_labels_and_paired_differences(folder):
    sweep, labels = smilenet.open_sweep(folder), {"best": "Planner", "regret": "R", "slots": "T"}
    header, rows = entries(sweep.table(["regret"], labels=labels, reference="best"))
    assert header == ["policy", "T", "R", "minus Planner"]
    assert rows[1] == ["oracle", "1000", "0 ± 0", "5,000 ± 0"]
    assert rows[4] == ["Planner", "1000", "-5,000 ± 0", "-"]
    regrets = [run["regret"] for run in sweep.runs if run["policy"] == "random"][:4]
    low, high = stats.ttest_1samp(np.add(regrets, 500), 0).confidence_interval()
    mean, half = (float(part.replace(",", "")) for part in rows[6][3].split("±"))
    assert (mean, half) == pytest.approx(((low + high) / 2, (high - low) / 2), rel=0.05)


def test_a_run_that_never_converges_is_counted_and_said(folder):
    _, rows = entries(smilenet.open_sweep(folder).table("time_to_converge"))
    assert rows[0][2] == "0 ± 0" and "never" in rows[-1][2]


def test_a_measure_is_drawn_against_the_key_with_its_intervals(folder):
    sweep = smilenet.open_sweep(folder)
    axes = sweep.plot("regret-against-best", against="slots", labels={"slots": "T in $"})
    lines = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert lines["oracle"] == [[100, 500], [1000, 5000], [10_000, 50_000]]
    assert (axes.get_xlabel(), axes.get_xscale()) == ("T in $", "log")
    summary = sweep.frame("summary").query(
        "policy == 'random' and measure == 'regret_against_best'"
    )
    bars = np.array(axes.collections[-1].get_segments())[:, :, 1]
    assert bars == pytest.approx(summary[["low", "high"]].to_numpy())


def test_rows_can_be_chosen_and_two_may_have_one_label(folder):
    sweep = smilenet.open_sweep(folder)
    part = sweep.only({"slots": 1000, "policy": ["best", "oracle"]})
    expected = ["policy", "regret"], [["oracle", "0 ± 0"], ["best", "-5,000 ± 0"]]
    assert entries(part.table("regret")) == expected
    words = "--only slots=1000 --only policy=best --only policy=oracle --format markdown"
    assert (
        entries(invoke("table", folder, *words.split(), "--columns", "regret").stdout) == expected
    )
    axes = sweep.plot("regret", against="slots", labels={"best": "X", "oracle": "X"})
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["X", "X", "random"]


def test_a_part_takes_the_labels_of_the_whole_and_any_spelling_of_a_number(folder):
    part = smilenet.open_sweep(folder).only({"slots": 1e3, "policy": "best"})
    expected = ["policy", "regret"], [["B", "-5,000 ± 0"]]
    labels = {"slots": "T", "oracle": "O", "best": "B"}
    assert entries(part.table("regret", labels=labels)) == expected
    words = "--only slots=1000.0 --only policy=best --label slots=T --label best=B --label oracle=O"
    said = invoke("table", folder, *words.split(), "--columns", "regret", "--format", "markdown")
    assert entries(said.stdout) == expected
    with pytest.raises(smilenet.ScenarioError, match="leaves out the reference oracle"):
        part.table(reference="oracle")


@pytest.mark.parametrize(
    ("base", "step", "entry"),
    [
        (1000, 0.001, "1,000.0025 ± 0.0021"),
        (0.9997, 1e-5, "0.999725 ± 0.000021"),
        (0, 10, "25 ± 21"),
    ],
)
def test_a_mean_and_its_interval_end_at_the_same_place(folder, base, step, entry):
    """For 1, 2, 3 and 4, Student's interval is 2.5 ± 3.182 * sqrt(5 / 12)."""
    sweep = smilenet.open_sweep(folder)
    sweep.add_measures({"own": lambda result: base + step * result.summary["seed"]})
    assert entries(sweep.table("own"))[1][0][2] == entry


def test_a_letter_that_the_font_lacks_is_told_of(folder):
    for label, is_told in (("学习", True), ("κ", False)):
        said = invoke("plot", folder, "regret", "--label", f"best={label}", "--only", "slots=100")
        assert ("lacks some letters" in said.stderr) == is_told


def test_a_figure_that_the_next_sweep_cannot_draw_is_set_aside():
    keys = {"seeds": 1, "slots": 10, "policies": ["oracle", "best"], "out": "out"}
    smilenet.sweep(PAIR, measures={"own": lambda result: result.cell_rates["1"]}, **keys)
    smilenet.sweep(PAIR, **keys)
    assert [*map(str, Path("out").rglob("*own.png"))] == ["out/figures/outdated/pair-own.png"]
    assert Path("out/figures/pair-regret.png").exists()


def test_a_bare_name_that_keeps_the_scenarios_settings_is_labeled_with_them():
    scenario = PAIR | {"policy": {"name": "smile", "floor": 2}, "slots": 10}
    for policy, count in (("smile", 1), ({"name": "smile"}, 0)):
        sweep = smilenet.sweep(scenario, seeds=1, policies=[policy])
        warnings = sweep.warnings
        assert sweep.runs[0]["policy"] == ("smile floor=2" if count else "smile")
        assert sum("keeps the settings that pair gives it: floor=2" in w for w in warnings) == count


def test_text_values_and_a_policy_without_the_key_are_drawn_too():
    vary = {"policy.allocation": ["csma", "messages"]}
    sweep = smilenet.sweep(PAIR, seeds=2, slots=300, policies=["smile", "oracle"], vary=vary)
    axes = sweep.plot("signaling", against="policy.allocation")
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["csma", "messages"]
    assert axes.lines[-1].get_xydata().tolist() == [[0, 0], [1, 0]]
    with pytest.raises(smilenet.ScenarioError, match="several rows; name one of: 'smile, policy"):
        sweep.table(reference="smile")
    assert "minus" in sweep.table(reference="smile, policy.allocation=csma")


def test_the_bound_and_each_cells_rate_are_drawn():
    sweep = smilenet.sweep("paper-3x5", seeds=2, slots=500, policies=["oracle", "smile"])
    bound = sweep.plot("regret-bound").lines[-1]
    expected = smilenet.inspect("paper-3x5", slots=500)["regret_bound"]["total"]
    assert (bound.get_label(), bound.get_ydata()[-1]) == ("Theorem 1's bound", expected)
    ends = [line.get_ydata()[-1] for line in sweep.plot("cell-rates").lines]
    assert ends == pytest.approx([45, 90, 70] * 2)


def test_a_measure_of_ones_own_is_taken_from_stored_runs(folder):
    sweep = smilenet.open_sweep(folder)
    sweep.add_measures({"first": lambda result: result.cell_rates["1"], "none": lambda _: None})
    assert [run["first"] for run in sweep.runs[:24:12]] == [9, 8]
    words = (
        "table",
        folder,
        "--measure",
        f"{write('m.py', MEASURES)}:poorest",
        "--format",
        "markdown",
    )
    _, rows = entries(invoke(*words, "--columns", "poorest").stdout)
    assert [row[2] for row in rows[:6:3]] == ["1 ± 0", "7 ± 0"]


def test_a_sweep_keeps_its_own_measures_and_one_that_fails_costs_no_run():
    write("m.py", MEASURES)
    words = "paper-3x5", "--policy", "oracle", "--slots", 10, "--seeds", 2, "--out", "out"
    said = sweep_here(*words, "--measure", "m.py:broken", status=1).stderr
    assert "the measure broken fails on paper-3x5, oracle, seed 1: m.py:5: AttributeError" in said
    ledger = Path("out/ledger.jsonl").read_bytes()
    sweep_here(*words, "--measure", "m.py:poorest")
    assert Path("out/ledger.jsonl").read_bytes() == ledger
    assert smilenet.open_sweep("out").frame()["poorest"].tolist() == [45, 45]
    assert ",poorest,45.0," in Path("out/summary.csv").read_text()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("table --columns regert", "has no measure 'regert'; did you mean 'regret'?"),
        ("table --columns mean_delay", "in each row a run lacks it"),
        ("table --measure m.py:endless", "gives inf on pair, oracle, slots=100, seed 1"),
        ("table --only slots=7", "has no slots '7'; choose from '100', '1000', '10000'"),
        ("table --format markdown --out t.tex", "is a name for latex"),
        ("table --reference smile", "has no policy 'smile'"),
        ("table --label orcale=O", "has no name 'orcale'"),
        ("table --label oracle", "write NAME=TEXT"),
        ("table --out t.docx", "end the name with .tex or .md"),
        ("table --format html", "choose from markdown, latex"),
        ("table --measure m.py:wordy", "gives 'high' on pair, oracle, slots=100, seed 1"),
        ("table --measure m.py:porest", "has no function 'porest'; did you mean 'poorest'?"),
        ("table --measure gone.py:f", "cannot load gone.py"),
        ("plot regret --against links.loss", "has no varied key 'links.loss'; choose from 'slots'"),
        ("plot regret-bound", "has no bound to draw"),
        ("plot regret --out f.jpg", "end the name with .pdf, .svg, .png"),
    ],
)
def test_a_mistake_is_named(folder, words, said):
    write("m.py", MEASURES)
    name, *rest = words.split()
    assert said in invoke(name, folder, *rest, status=2).stderr


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ({"ledger.jsonl": None}, "is not a sweep's folder"),
        ({"sweep.json": None, "runs.csv": None}, "has not finished"),
        ({"sweep.json": "{"}, "sweep.json: damaged"),
        ({"sweep.json": '{"version": 2}'}, "upgrade smilenet"),
        ({"ledger.jsonl": ""}, "or ledger.jsonl is"),
    ],
)
def test_a_folder_that_cannot_be_opened_says_why(folder, damage, said):
    copy = Path(shutil.copytree(folder, "copy"))
    for name, text in damage.items():
        (copy / name).unlink()
        if text is not None:
            write(copy / name, text)
    assert said in invoke("table", copy, status=2).stderr


@pytest.mark.parametrize("release", ["v1", "v0.4", "v0.5"])
def test_a_released_sweep_opens_with_the_figures_that_it_had(release):
    kept = ROOT / "tests/released/sweeps" / release
    sweep = smilenet.open_sweep(kept)
    found = {(row.policy, row.measure): row.mean for row in sweep.frame("summary").itertuples()}
    with open(kept / "summary.csv", newline="") as file:
        for row in csv.DictReader(file):
            assert found[row["policy"], row["measure"]] == pytest.approx(float(row["mean"]))
    assert "converge" not in sweep.table() and sweep.plot("regret").lines
    with pytest.raises(smilenet.ScenarioError, match="kept too little"):
        sweep.add_measures({"one": lambda _: 1})


ODD_LABEL = r"[a_b] 50% & $x^2$ #{1} ~ <\input|κ> -- *c*"


def test_a_label_stays_text_in_markdown(folder):
    words = "table", folder, "--columns", "runs", "--label", f"oracle={ODD_LABEL}", "--out", "t.md"
    invoke(*words)
    escaped = r"\[a\_b\] 50% \& \$x^2\$ #{1} \~ \<\\input\|κ\> -- \*c\*"
    assert f"| {escaped} | 100 | 4 |" in Path("t.md").read_text()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_table_with_any_label_compiles_in_plain_latex(folder):
    greek = "αβγδεζηθικλμνξπρστυφχψω ΓΔΘΛΞΠΣΦΨΩ é ≤≥≠≈∞→√∑∈≪≫∝⋆ϵϕ₁ᵢ⁴⁻\N{MINUS SIGN}"
    labels = "--label", f"random={ODD_LABEL}", "--label", f"best=*{greek}"
    invoke("table", folder, *labels, "--reference", "best", "--out", "t.tex")
    write("p.tex", r"\documentclass{article}\begin{document}\input{t}\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "p"], capture_output=True, input=b"")
    assert done.returncode == 0, done.stdout.decode(errors="replace")


def test_the_terminals_table_fits_80_columns_through_a_pipe_with_long_names():
    policy = "{name: smile, allocation: messages, window: 512, recovery_limit: 900, floor: 2}"
    varied = "--vary", "links.delay=1,2", "--vary", "links.duplication=0,0.1"
    words = "--seeds", 2, "--slots", 200, "--policy", f"oracle, {policy}", *varied, "--out", "o"
    shown = sweep_here("paper-3x5", *words).stdout
    assert max(map(len, shown.splitlines())) <= 80 and "recovery_limit=900" in shown
    assert shown.count("links.duplication") == shown.count("links.delay") > 1


def drawn(out):
    return {path.stem for path in Path(out, "figures").iterdir()}


@pytest.mark.slow
def test_a_sweep_draws_what_says_something_and_only_when_its_runs_have_changed():
    words = "sweep", "paper-3x5", "--slots", 100, "--format", "svg", "--out", "out", "--policy"
    command(*words, "oracle", "--seeds", 2)
    # The oracle has no regret, a level sum rate, and nothing to be compared with.
    assert drawn("out") == {"paper-3x5-regret-against-best"}
    first = contents(Path("out/figures"))
    command(*words, "oracle", "--seeds", 2)
    assert contents(Path("out/figures")) == first
    command(*words, "oracle,random", "--seeds", 2)
    assert first.items().isdisjoint(contents(Path("out/figures")).items())
    assert "paper-3x5-stable-share" in drawn("out") and "paper-3x5-signaling" not in drawn("out")


@pytest.mark.slow
def test_where_cells_share_no_figure_is_about_stability():
    scenario = physical([[0, 0], [9, 0]]) | {"name": "air"}
    smilenet.sweep(scenario, seeds=2, policies=["best", "random"], out="out")
    assert {"air-sum-rate", "air-share-of-best"} <= drawn("out")
    assert not any("regret" in name or "stable" in name for name in drawn("out"))


@pytest.mark.slow
def test_reproduce_draws_each_figure_that_its_page_shows():
    command("reproduce", "--quick", "--format", "png", "--out", "out")
    shown = {path.stem for path in (ROOT / "docs/results/figures").glob("paper-*.png")}
    assert shown and shown <= drawn("out")
