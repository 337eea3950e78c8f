"""Ways to drive the product from a test: in this process, or by its command."""

import json
import os
import socket
import subprocess
import sys
import textwrap
import time
from pathlib import Path
from unittest.mock import patch

import psutil
import pytest

import smilenet
from agents.policies.built_in import BUILT_IN
from agents.runtime.catalog import traits_named
from coordinator.record.run_folder import log_name

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "smilenet"]
# Constant rates need one sample each, so SMILE goes straight to its allocation.
NO_EXPLORATION = {"name": "smile", "kappa": 0, "floor": 0}
LOCAL = {"name": "smile", "interrupts": "neighbors"}
# A radio that gives no network-wide help.
BARE = {
    "signal_scope": "neighbors",
    "signal_miss": 0.2,
    "clock": {"drift_ppm": 100},
    "discovery": {"beacon": 10, "misses": 12},
}


def constant(means, edges, policy=NO_EXPLORATION, slots=2000, **keys):
    return {
        "slots": slots,
        "topology": {"cells": len(means), "edges": edges},
        "channels": {"model": "constant", "means": means},
        "policy": policy,
        **keys,
    }


def physical(positions, plan=None, channels=None, **keys):
    """Cells at MCS 7, each with its station 2 m to the north. They `share`, which has formulas."""
    defaults = {
        "stations": [[x, y + 2, *z] for x, y, *z in positions],
        "rate": {"mcs": 7},
        "access": "share",
    }
    return {
        "slots": 1000,
        "topology": {"positions": positions},
        "channels": channels or {"count": 3},
        "physical": {k: v for k, v in (defaults | keys).items() if v is not None},
        "policy": {"name": "fixed", "channels": plan or [1] * len(positions)},
    }


def access_points(positions, channels=(36, 40, 44), seconds=60, **keys):
    """Under the profile, with a second for each retune. Each station is 2 m north of its cell."""
    stations = [[x, y + 2] for x, y in positions]
    return keys | {
        "slots": 100 * seconds,
        "topology": {"positions": positions},
        "channels": channels if isinstance(channels, dict) else {"wifi": [*channels]},
        "physical": {"stations": stations, "retune_ms": 1000} | keys.get("physical", {}),
        "radio": keys.get("radio", {"profile": "access-point"}),
    }


def policies_for(access):
    """The built-in ones that run on this kind of radio, or with None on a graph."""
    return [name for name in BUILT_IN if access == "frames" or not traits_named(name).needs_frames]


def inspected(scenario):
    return json.loads(invoke("inspect", write("seen.yaml", json.dumps(scenario)), "--json").stdout)


def settings_for(policy, cells):
    return {"name": policy, "channels": [1] * cells} if policy == "fixed" else policy


def run(scenario, **options):
    result = smilenet.run(scenario, **{"in_process": True, **options})
    assert result.status == "complete", result.cause
    return result


def held(result):
    return list(result.allocation.values())


def play(scripts, means, edges=(), out=None, **keys):
    return play_on(constant(means, list(edges), **keys), scripts, out)[0]


def play_on(scenario, scripts, out=None):
    """Run one `async def script(radio)` a cell. Gives what each returned, and the result."""
    returned = {}

    class Scripted(smilenet.Policy):
        async def run(self):
            script = scripts[int(self.radio.name) - 1]
            returned[self.radio.name] = await script(self.radio)

    return returned, run(scenario | {"policy": Scripted}, out=out)


def events(folder, cell, *kinds):
    name = "logs/medium.jsonl" if cell is None else log_name(str(cell))
    lines = map(json.loads, (folder / name).read_text().splitlines())
    return [line for line in lines if not kinds or line["event"] in kinds]


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def command(*arguments, status=0, **options):
    words = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=150, **options)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def invoke(*arguments, status=0):
    """The command in this process, which saves its start-up."""
    from typer.testing import CliRunner

    from smilenet.commands.app import app

    done = CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == status or status is None, done.output
    return done


def sweep_here(*arguments, status=0):
    """`smilenet sweep` in this process, and with no figures, which take longer than its runs."""
    with patch("smilenet.sweeping.figures.write_figures"):
        return invoke("sweep", *arguments, status=status)


def site_list(text, **keys):
    """A scenario file for a physical radio on these sites."""
    keys = {"slots": 200, "topology": {}, "physical": {}} | keys
    keys["topology"] = {"file": write("aps.csv", text), **keys["topology"]}
    return write("s.yaml", json.dumps(keys))


def planned(*words):
    return json.loads(invoke("plan", *words, "--json").stdout)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return value


def under_way(folder):
    metrics = folder / "metrics.csv"
    return metrics.exists() and metrics.read_text().count("\n") > 3


def parts(pid):
    """A local run's processes, as `ps` names them: `medium`, `launcher`, `cell 1` and so on."""
    found = {}
    for process in psutil.Process(pid).children(recursive=True):
        line = " ".join(process.cmdline()).strip()
        if line.startswith("smilenet cell "):
            found[line.removeprefix("smilenet ")] = process
        elif process.ppid() == pid:
            found["medium" if "medium.serving.process" in line else "launcher"] = process
    return found


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def public_data(name):
    """A third party's file, from the folder that SMILENET_DATA names."""
    folder = os.environ.get("SMILENET_DATA")
    if not folder or not Path(folder, name).exists():
        pytest.skip(f"{name} is not in the folder SMILENET_DATA; see docs/internals/development.md")
    return str(Path(folder, name).resolve())


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def ended(process, status):
    """All that a started command printed, once it has exited with this status."""
    output = "".join(process.communicate(timeout=100))
    assert process.returncode == status, output
    assert "Traceback" not in output
    return output


def write(name, text, encoding="utf-8"):
    Path(name).write_bytes(textwrap.dedent(text).lstrip("\n").encode(encoding))
    return name


def mistakes(source):
    """All that the reader says against a scenario."""
    with pytest.raises(smilenet.ScenarioError) as caught:
        smilenet.run(source, in_process=True)
    return str(caught.value)


def install_plugin(name="greedy"):
    """A folder for PYTHONPATH, in which a package offers a policy under this name."""
    Path("site/lab-1.dist-info").mkdir(parents=True)
    write("site/lab.py", (ROOT / "examples/epsilon_greedy.py").read_text())
    write("site/lab-1.dist-info/METADATA", "Name: lab\nVersion: 1\n")
    write(
        "site/lab-1.dist-info/entry_points.txt", f"[smilenet.policies]\n{name} = lab:EpsilonGreedy"
    )
    return str(Path("site").resolve())


def policy_with_belongings():
    """A policy that imports a package beside it, reads a data file, and writes to stdout."""
    Path("own/lib").mkdir(parents=True)
    write("own/lib/__init__.py", "__all__ = ['picks']\nfrom . import *\npick = picks.pick")
    write("own/lib/picks.py", "def pick(data, name): return data[int(name) - 1]")
    write("own/secret.txt", "never copied")
    Path("own/table.bin").write_bytes(bytes([2, 5, 4, 255]))
    text = """
        import sys
        from pathlib import Path

        import lib
        import smilenet

        class Own(smilenet.Policy):
            files = ["table.bin"]

            async def run(self):
                sys.stdout.write("starts\\n")
                data = (Path(__file__).parent / "table.bin").read_bytes()
                await self.radio.transmit(lib.pick(data, self.radio.name), None)
    """
    return f"{write('own/p.py', text)}:Own"
