"""The text of a compose file."""

from collections.abc import Sequence
from hashlib import blake2b
from typing import NamedTuple

import smilenet
from wire.names import printable, slug

PORT, PAGE_PORT = 7450, 7451
KEYS = "/keys"
SCENARIO = "/scenario"
PLUGIN = "/plugin"
# Where the coordinator sees the image's build context, the folders that the scenario was copied
# from, and the compose file's own folder.
CONTEXT, ORIGINALS, PROJECT = "/context", "/originals", "/project"
# In the scenario's copy, this lists the files that it was made from.
SOURCES = "sources.json"
USER = 10001

_HEADER = "# Written by `smilenet compose`, which replaces it only while unedited. Mark: "
# Containers start one after another, and the coordinator last.
_SECONDS_TO_START_ONE = 3


class ComposeLayout(NamedTuple):
    """What a compose file is made from. Folders are relative to that file."""

    title: str
    cells: Sequence[str]
    cells_per_container: int
    context: str
    # A shipped scenario's name, or None for the one in `bundle`.
    shipped: str | None
    bundle: str
    # The folder with an installed policy, if the scenario names one.
    plugin: str | None
    # The folders with the files that the bundle was copied from.
    originals: Sequence[str]
    join_timeout: float
    pace: float | None
    # The live page's, if there is to be one.
    page_port: int | None


def cell_services(cells: Sequence[str], per_container: int) -> dict[str, Sequence[str]]:
    if per_container == 1:
        return {f"cell-{slug(name)}": [name] for name in cells}
    starts = range(0, len(cells), per_container)
    return {f"cells-{n}": cells[at : at + per_container] for n, at in enumerate(starts, 1)}


def compose_text(layout: ComposeLayout) -> str:
    cells = cell_services(layout.cells, layout.cells_per_container)
    keyed = ["medium", *cells]
    patience = layout.join_timeout and layout.join_timeout + _SECONDS_TO_START_ONE * len(keyed)
    joining = ["--keys", KEYS, "--join-timeout", f"{patience:g}"]
    medium = ["--medium", f"tcp://medium:{PORT}"]
    coordinator = [
        *("coordinator", layout.shipped or SCENARIO, *medium, "--keys", KEYS),
        *("--in-container", str(layout.cells_per_container)),
        *(("--pace", repr(layout.pace)) if layout.pace else ()),
    ]
    publishing = []
    if port := layout.page_port:
        coordinator += ["--live", "--host", "0.0.0.0", "--port", str(port)]
        publishing = [
            "    # The live page. An internal network cannot publish a port.",
            "    networks: [air, page]",
            f'    ports: ["127.0.0.1:{port}:{port}"]',
        ]
    plugin = [f"{layout.plugin}:{PLUGIN}:ro,z"] if layout.plugin else []
    lines = [
        f"# {printable(layout.title)}",
        "",
        "x-part: &part",
        f"  image: smilenet:{smilenet.__version__}",
        "  pull_policy: never",
        "  networks: [air]",
        "  read_only: true",
        "  tmpfs: [/tmp]",
        "  environment:",
        '    SMILENET_IN_COMPOSE: "1"',
        "    # `full` shows every line of the cells' logs.",
        '    SMILENET_LOGS: "${SMILENET_LOGS:-milestones}"',
        *([f"    PYTHONPATH: {PLUGIN}"] if plugin else []),
        "  cap_drop: [ALL]",
        '  security_opt: ["no-new-privileges:true"]',
        "",
        "# Keys are made for each run, live in memory, and are seen only by their owner.",
        "x-key: &key",
        '  driver_opts: {type: tmpfs, device: tmpfs, o: "size=16m,mode=0777"}',
        "",
        "services:",
        *_service("medium", ["medium", "--listen", f"tcp://0.0.0.0:{PORT}", *joining]),
        "    pull_policy: build",
        f"    build: {{context: {_quote(layout.context)}, args: [SMILENET_BASE]}}",
    ]
    for service, names in cells.items():
        lines += _service(service, ["cell", *medium, *joining, "--", *names], *plugin)
    lines += [
        "  coordinator:",
        "    <<: *part",
        f"    command: {_list(coordinator)}",
        *publishing,
        "    # It gives up root as its first act, to become whoever owns ./runs on the host.",
        '    user: "0:0"',
        "    cap_add: [SETUID, SETGID]",
        "    # So it is stopped first, and can end the run in order.",
        f"    depends_on: [{', '.join(keyed)}]",
        "    volumes:",
        "      - ./runs:/work/runs:z",
        *([] if layout.shipped else [f"      - {layout.bundle}:{SCENARIO}:ro,z"]),
        *(f"      - {mount}" for mount in plugin),
        "      # To see whether the image and the scenario are still those on disk.",
        _read_only(layout.context, CONTEXT),
        *(_read_only(folder, f"{ORIGINALS}/{at}") for at, folder in enumerate(layout.originals)),
        "      # For your own commands: docker compose run --rm --no-deps coordinator --help",
        _read_only(".", PROJECT),
        f"      - ./runs:{PROJECT}/runs:z",
        *(f"      - key-{service}:{KEYS}/{service}" for service in keyed),
        "",
        "networks:",
        "  air: {internal: true}",
        *(["  page: {}"] if publishing else []),
        "",
        "volumes:",
        *(f"  key-{service}: *key" for service in keyed),
    ]
    body = "\n".join(lines) + "\n"
    return f"{_HEADER}{_mark(body)}\n{body}"


def is_unedited(text: str) -> bool:
    header, _, body = text.partition("\n")
    return not text or header == _HEADER + _mark(body)


def _mark(body: str) -> str:
    return blake2b(body.encode(), digest_size=4).hexdigest()


def _service(name: str, command: list[str], *mounts: str) -> list[str]:
    return [
        f"  {name}:",
        "    <<: *part",
        f"    command: {_list(command)}",
        f"    volumes: {_list([f'key-{name}:{KEYS}:ro', *mounts])}",
    ]


def _read_only(folder: str, target: str) -> str:
    keys = f"source: {_quote(folder)}, target: {target}, read_only: true"
    return f"      - {{type: bind, {keys}}}"


def _list(words: Sequence[str]) -> str:
    return f"[{', '.join(map(_quote, words))}]"


def _quote(text: str) -> str:
    """Text that neither YAML 1.1, YAML 1.2 nor Compose's `$` reads as anything else."""
    escaped = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in text)
    return '"' + "".join(escaped).replace("$", "$$") + '"'
