import json
import re
from pathlib import Path

import yaml
from rigs import ROOT, constant, invoke, run

ODD_NAMES = ["A", "a", "no", "$HOME", "${X:?}", 'q"\\', "-x", "é 😀", "medium", "a\nb: c", "010"]


def services(*options):
    scenario = constant([[1, 2]] * len(ODD_NAMES), [])
    scenario["topology"]["cells"] = ODD_NAMES
    Path("odd.yaml").write_text(json.dumps(scenario, ensure_ascii=False))
    invoke("compose", "odd.yaml", *options)
    return yaml.safe_load(Path("docker-compose.yml").read_text())["services"]


def names_in(service):
    return service["command"][service["command"].index("--") + 1 :]


def test_the_committed_file_is_what_the_command_writes(monkeypatch):
    monkeypatch.setattr("smilenet.compose.project.CHECKOUT", Path.cwd())
    invoke("compose", "paper-3x5")

    assert Path("docker-compose.yml").read_text() == (ROOT / "docker-compose.yml").read_text()


def test_any_cell_name_gets_a_valid_service_of_its_own():
    cells = {name: s for name, s in services().items() if s["command"][0] == "cell"}

    assert all(re.fullmatch(r"[a-z0-9][a-z0-9-]{0,62}", name) for name in cells)
    assert [names_in(cell) for cell in cells.values()] == [
        [name.replace("$", "$$")] for name in ODD_NAMES
    ]


def test_a_cell_mounts_only_its_own_key_and_no_port_is_published():
    for name, service in services().items():
        assert "ports" not in service
        assert name == "coordinator" or service["volumes"] == [f"key-{name}:/keys:ro"]


def test_packing_puts_each_cell_in_one_container():
    packs = [names_in(s) for n, s in services("--cells-per-container", 4).items() if "cells" in n]

    assert [len(pack) for pack in packs] == [4, 4, 3]


def test_the_copy_of_the_scenario_gives_the_same_run():
    services("--seed", 5)
    (copy,) = Path(".smilenet").glob("*/scenario")

    assert run(copy).digest == run("odd.yaml", seed=5).digest


def test_an_edited_file_is_replaced_only_by_force():
    invoke("compose", "paper-3x5")
    invoke("compose", "paper-5x3")
    file = Path("docker-compose.yml")
    file.write_text(file.read_text() + "# mine\n")

    assert "--force" in invoke("compose", "paper-3x5", status=2).output
    assert file.read_text().endswith("# mine\n")
    invoke("compose", "paper-3x5", "--force")
    assert "cell-4" not in file.read_text()
