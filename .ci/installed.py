"""Uses an installed smilenet as a researcher would. `.ci/try-wheel` gives it the right digest."""

import json
import subprocess
import sys
from importlib.metadata import files
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

DIGEST = sys.argv[1]
SCRIPT = """
import agents, medium, scenarios
import smilenet

assert agents.OWNER == medium.OWNER == scenarios.OWNER == "the user"
print(smilenet.run("paper-3x5").digest, smilenet.run("paper-3x5", in_process=True).digest)
print(smilenet.run("paper-3x5", policy="mine.py:Mine", slots=9).status)
print(smilenet.sweep("paper-3x5", seeds=1).runs[0]["digest"])
"""
POLICY = """
import medium, smilenet

class Mine(smilenet.Policy):
    async def run(self):
        assert medium.OWNER == "the user"
"""


def python(*words):
    return subprocess.check_output([sys.executable, *words], text=True, timeout=200)


def smilenet(*words):
    command = Path(sys.executable).with_name("smilenet")
    return subprocess.check_output([command, *words], text=True, timeout=200)


tops = {file.parts[0] for file in files("smilenet") if file.parts[0] != ".."}
assert {top for top in tops if not top.endswith(".dist-info")} == {"smilenet"}, tops
assert python("-c", "import agents; print(agents.OWNER)") == "another distribution\n"
assert json.loads(smilenet("run", "paper-3x5", "--json"))["digest"] == DIGEST
assert next(Path("runs").glob("*/report.html")).stat().st_size
smilenet("check")

for name in ("agents/__init__.py", "medium.py", "scenarios/__init__.py"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text('OWNER = "the user"')
Path("script.py").write_text(SCRIPT)
Path("mine.py").write_text(POLICY)
assert python("script.py").split() == [DIGEST, DIGEST, "complete", DIGEST]
smilenet("run", "office-trace")

words = [sys.executable, "-m", "smilenet", "run", "paper-3x5", "--live"]
with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as live:
    try:
        address = next(line for line in live.stderr if "live page" in line).split()[-1]
        direct = build_opener(ProxyHandler({}))
        assert b"<h1>paper-3x5</h1>" in direct.open(address, timeout=100).read()
    finally:
        live.terminate()
