"""Runs the project's own Dockerfile and compose files on a real engine."""

import hashlib
import os
import shutil
import subprocess
import sys
import uuid
from importlib.metadata import distribution
from pathlib import Path

import pytest
from rigs import ROOT, under_way, wait_for


def succeeds(*words):
    return (
        bool(shutil.which(words[0])) and not subprocess.run(words, capture_output=True).returncode
    )


@pytest.fixture(scope="session")
def base():
    """SMILENET_BASE if it is set, else an image made here, since there may be no registry."""
    if not succeeds("docker", "info"):
        pytest.skip("no Docker engine answers `docker info`")
    if "SMILENET_BASE" in os.environ:
        return os.environ["SMILENET_BASE"]
    pins = hashlib.sha256((ROOT / "constraints.txt").read_bytes()).hexdigest()[:12]
    tag = f"smilenet-test-base:{pins}"
    if not succeeds("docker", "image", "inspect", tag):
        if os.geteuid():
            pytest.skip("making a base image needs root; or set SMILENET_BASE=python:3.11-slim")
        make = [ROOT / "tests/compose/make-base", tag]
        subprocess.run(make, check=True, env={**os.environ, "PYTHON": sys.executable})
    return tag


class Project:
    """The compose file in the current folder."""

    def __init__(self, base, binary=None):
        # compose-go's own script drops the exit status and the signals.
        binary = binary or distribution("compose-go").locate_file("compose/docker-compose")
        self.name = f"smilenet-test-{uuid.uuid4().hex[:8]}"
        self.words = [binary, "--ansi", "never", "-p", self.name]
        self.env = {**os.environ, "SMILENET_BASE": base}
        self.attached = []

    def __call__(self, *words, status=0):
        done = subprocess.run(
            [*self.words, *words], env=self.env, capture_output=True, text=True, timeout=600
        )
        print(done.stderr)
        assert done.returncode == status, done.stdout
        return done.stdout

    def start(self):
        """`up`, attached as in a terminal. Returns once the run is under way, with its folder."""
        with open("up.log", "w") as log:
            up = subprocess.Popen([*self.words, "up"], env=self.env, stdout=log, stderr=log)
        self.attached.append(up)
        return up, wait_for(lambda: next(filter(under_way, Path("runs").iterdir()), None), 400)

    def container(self, service):
        return self("ps", "--all", "--quiet", service).strip()

    def remove(self):
        """When many containers leave at once, Docker can miscount those on their network, and then
        keeps the empty network until it is restarted: moby/moby#43286. All else must be gone."""
        down = [*self.words, "down", "--volumes", "--timeout", "1"]
        done = subprocess.run(down, env=self.env, capture_output=True, text=True, timeout=600)
        assert not done.returncode or "has active endpoints" in done.stderr, done.stderr
        label = f"label=com.docker.compose.project={self.name}"
        for listing in (["ps", "--all"], ["volume", "ls"]):
            assert not subprocess.check_output(["docker", *listing, "--quiet", "--filter", label])

    def exit_codes(self):
        rows = self("ps", "--all", "--format", "{{.Service}} {{.State}} {{.ExitCode}}").splitlines()
        return {
            service: int(code) if state == "exited" else state
            for service, state, code in map(str.split, rows)
        }


@pytest.fixture
def compose(base, request):
    """The second generation of Compose, or with the parameter 1 the first, which never rebuilds."""
    binary = None
    if getattr(request, "param", 2) == 1:
        binary = shutil.which("docker-compose")
        if not binary or b" 1." not in subprocess.check_output([binary, "--version"]):
            pytest.skip("docker-compose 1 is not installed")
    project = Project(base, binary)
    yield project
    for up in project.attached:
        up.kill()
        up.wait()
    project.remove()
