"""Ways to drive a live run from a test: over HTTP as its page does, or in a real browser."""

import http.client
import json
import re
import shutil
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from rigs import COMMAND, constant, wait_for

ADDRESS = r"http://127\.0\.0\.1:\d+/\?token=[\w-]+"
# Cell 2 keeps its neighbor 1 off channel 5.
RIVALS = constant(
    [[45, 10, 35, 25, 80], [30, 45, 20, 75, 90], [55, 5, 70, 15, 45]], [[1, 2]], "smile", 10**6
)


class Page:
    def __init__(self, address):
        self.address, parts = address, urlsplit(address)
        self.port, self.query = parts.port, parts.query

    def request(self, method, target, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, target, body, {"Content-Type": "application/json"} | headers)
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    def get(self, path, query=""):
        status, text = self.request("GET", f"/{path}?{self.query}&{query}")
        assert status == 200, text
        return json.loads(text)

    def post(self, do, **fields):
        return self.request("POST", f"/steer?{self.query}", json.dumps({"do": do, **fields}))

    def do(self, do, **fields):
        status, text = self.post(do, **fields)
        assert status == 200, text
        return json.loads(text)["said"]

    def refuses(self, do, **fields):
        status, text = self.post(do, **fields)
        assert status == 400, text
        return text

    def until(self, condition):
        return wait_for(lambda: condition(now := self.get("now")) and now)

    def step(self, order):
        before = self.get("now")["slot"]
        self.do(order)
        return self.until(lambda now: now["order"] == "hold" and now["slot"] > before)

    def finish(self):
        self.do("pace", pace=None)
        self.post("go")
        self.until(lambda now: now.get("isOver"))
        return self.get("history")["summary"]


@contextmanager
def live(*words, status=0):
    """`smilenet run --live` into the folder `run`. It is ended by Ctrl-C, with this status."""
    with open("said.txt", "w") as said:
        command = [*COMMAND, "run", *map(str, words), "--live", "--out", "run"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=said)
    try:
        page = Page(wait_for(lambda: re.search(ADDRESS, Path("said.txt").read_text()))[0])
        page.until(lambda now: now["order"] or now.get("isOver"))
        yield page
        assert process.poll() is None
        if page.get("now").get("isOver"):
            wait_for(lambda: "The run is over" in Path("said.txt").read_text())
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == status, Path("said.txt").read_text()
        assert "Traceback" not in Path("said.txt").read_text()
    finally:
        process.kill()
        process.wait()


@contextmanager
def browser(**options):
    """A tab that must log no error. `tab.requests` has every address that it asked for."""
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.skip("neither chromium nor google-chrome is installed")
    with sync_playwright() as playwright:
        tab, troubles = playwright.chromium.launch(executable_path=path).new_page(**options), []
        tab.requests = []
        tab.on("pageerror", lambda error: troubles.append(error))
        tab.on("console", lambda line: "Content Security" in line.text and troubles.append(line))
        tab.on("console", lambda line: line.type == "warning" and troubles.append(line))
        tab.on("request", lambda request: tab.requests.append(request.url))
        tab.texts = lambda selector: tab.locator(selector).all_text_contents()
        yield tab
        assert not troubles


def crash_by_clicking(tab, address):
    """For a live run of RIVALS. Returns with the run complete."""

    def shows(*channels):
        expect(tab.locator("#map .node text")).to_have_text([*channels], timeout=60_000)

    def step_to_allocation():
        before = tab.inner_text("#status")
        tab.click("#to-allocation")
        wait_for(lambda: (now := tab.inner_text("#status")) != before and "Paused" in now)

    tab.goto(address)
    tab.click("#pause")
    expect(tab.locator("#status")).to_contain_text("Paused")
    step_to_allocation()
    shows("1", "5", "3")
    tab.get_by_role("button", name="cell 2", exact=True).click()
    expect(tab.locator("#cell-facts")).to_contain_text("Cell 2 has held channel 5")
    tab.get_by_role("button", name="Crash").click()
    expect(tab.locator("#events")).to_contain_text("cell 2 crashed")
    tab.reload()
    step_to_allocation()
    shows("5", "off", "3")
    tab.select_option("#pace", label="full speed")
    tab.click("#pause")
    expect(tab.locator("#status")).to_contain_text("The run is complete", timeout=60_000)
    expect(tab.locator("#controls")).to_be_hidden()
