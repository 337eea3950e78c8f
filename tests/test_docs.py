"""The docs' examples run, their links lead somewhere, and their references are current."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from rigs import ROOT, command, free_address, invoke, run

import smilenet

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"(?ms)^```(\w+) ?(.*?)\n(.*?)^```")


def shell(text, status):
    """CI itself runs the lines that begin with make, pip or docker."""
    if "&\n" in text:
        address = free_address()
        text = re.sub(r"smilenet (cell|coordinator)", rf"\g<0> --medium {address}", text)
        text = text.replace("smilenet medium", f"smilenet medium --listen {address}")
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        return subprocess.check_output(
            ["bash", "-ec", text], text=True, timeout=100, env={**os.environ, "PATH": path}
        )
    output = ""
    for first, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
        assert first in ("smilenet", "make", "pip", "docker", "pdflatex")
        if first == "pdflatex" and shutil.which(first):
            output += subprocess.check_output([first, *words], text=True, input="")
        # A live run waits for Ctrl-C, and has tests of its own.
        if first == "smilenet" and not (words[0] == "run" and "--live" in words):
            # A sweep forks, which a test process with threads must not.
            output += (command if words[0] in ("sweep", "reproduce", "hunt") else invoke)(
                *words, status=status
            ).stdout
    return output


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```" in page.read_text()], ids=lambda page: page.name
)
def test_every_example_runs(page):
    output = ""
    for language, note, text in BLOCK.findall(page.read_text()):
        options = dict(word.split("=") for word in note.split())
        name = options.get("file", f"example.{language}")
        if language == "diff":
            old, new = (line[1:] for line in text.splitlines())
            text = Path(name).read_text().replace(old, new)
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
        if language == "yaml":
            assert run(name).slots
        elif language == "python" and "file" not in options:
            done = subprocess.run(
                [sys.executable, name], text=True, capture_output=True, timeout=200
            )
            assert (done.returncode, done.stderr) == (0, "")
        elif language == "sh" and "file" not in options:
            output = shell(text, int(options.get("status", 0)))
        elif language == "text":
            assert set(text.splitlines()) <= set(output.splitlines()), output


def test_links_lead_to_files_and_headings():
    for page in PAGES:
        for file, heading in re.findall(r"\]\((?!https)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if heading:
                titles = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
                assert heading in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles], (
                    heading
                )


def test_the_references_are_what_their_types_give():
    for name, page in runpy.run_path(ROOT / "docs/generate.py")["PAGES"].items():
        assert (ROOT / "docs/reference" / name).read_text() == page(), "run `make docs`"


def test_the_index_lists_every_page():
    index = (ROOT / "docs/README.md").read_text()
    for page in ROOT.glob("docs/*/*.md"):
        assert f"]({page.parent.name}/{page.name})" in index


def test_the_citation_names_this_version_and_the_paper_that_the_readme_does():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert citation["version"] == smilenet.__version__
    assert citation["preferred-citation"]["title"] in " ".join(
        (ROOT / "README.md").read_text().split()
    )


@pytest.mark.parametrize(
    "term",
    ["slot", "mini-slot", "stretch", "stable allocation", "cell regret", "digest", "busy tone"],
)
def test_a_page_that_uses_a_basic_term_explains_it_or_links_to_the_glossary(term):
    for page in (
        ROOT / "README.md",
        *ROOT.glob("docs/guide/*.md"),
        *ROOT.glob("docs/results/*.md"),
    ):
        text = " ".join(re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text())).lower().split())
        if re.search(rf"(?<![\w-]){term}(s|es)?\b", text):
            link, stressed = f"glossary.md#{term.replace(' ', '-')})", rf"\*{term}(s|es)?\*"
            assert link in text or re.search(stressed, text), page.name
