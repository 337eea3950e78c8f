"""CURVE keys: made for one run, with one file for each part."""

import json
import os
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import zmq

from wire.errors import InputError
from wire.names import listing, slug
from wire.transport.deadline_clock import DeadlineClock

MEDIUM_FILE = "medium.key"
COORDINATOR_FILE = "coordinator.key"
# Left where a key would be, by a coordinator that has exited.
CANCELED_FILE = "canceled"
# Seconds that a restarted coordinator gets to clear that file away.
_STALE = 5


class KeyFileError(InputError):
    """A key file is missing or unreadable."""


class Keys(NamedTuple):
    """One part's key pair. Only the medium has `peers`: each public key's cell, or None."""

    public: str
    secret: str
    medium: str
    peers: dict[str, str | None]


def cell_file(name: str) -> str:
    return f"cell-{slug(name)}.key"


def make_keys(coordinator: Path, medium: Path, cells: Mapping[str, Path], mode: int) -> None:
    """Write fresh keys into the given folders. The coordinator's comes last, and marks the set."""
    medium_public, medium_secret = (key.decode() for key in zmq.curve_keypair())
    files: dict[str | None, Path] = {name: at / cell_file(name) for name, at in cells.items()}
    files[None] = coordinator / COORDINATOR_FILE
    pairs = {name: [key.decode() for key in zmq.curve_keypair()] for name in files}
    peers = {public: name for name, (public, _) in pairs.items()}
    _write(medium / MEDIUM_FILE, Keys(medium_public, medium_secret, medium_public, peers), mode)
    for name, (public, secret) in pairs.items():
        _write(files[name], Keys(public, secret, medium_public, {}), mode)


def provide_keys(folder: Path, cells: Sequence[str]) -> bool:
    """Make keys unless there are some, of which other hosts may hold copies. True if made."""
    if not os.path.exists(folder / COORDINATOR_FILE):
        make_keys(folder, folder, dict.fromkeys(cells, folder), 0o600)
        return True
    if os.path.exists(folder / MEDIUM_FILE):
        known = set(read_keys(folder / MEDIUM_FILE, 0).peers.values())
        if lacking := [name for name in cells if name not in known]:
            cause = f"they were made for a scenario without {listing(lacking)}"
            raise KeyFileError(f"cannot use the keys in {folder}: {cause}; name a new folder")
    return False


def _write(path: Path, keys: Keys, mode: int) -> None:
    draft = path.with_suffix(".part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, mode), "w") as file:
            json.dump(keys._asdict(), file)
        draft.replace(path)
    except OSError as error:
        raise KeyFileError(f"cannot write the key {path}: {error.strerror}") from None


def read_keys(path: Path, timeout: float) -> Keys:
    """Read a key file, waiting for the coordinator to make it. A timeout of 0 never expires."""
    waited = DeadlineClock()
    while True:
        # Looked at first, since it is written last.
        all_made = os.path.exists(path.parent / COORDINATOR_FILE)
        if os.path.exists(path):
            break
        if all_made:
            raise KeyFileError(f"there is no key at {path}: the run has no part of that name")
        if os.path.exists(path.parent / CANCELED_FILE) and waited() > _STALE:
            raise KeyFileError("the coordinator exited before this part could join; see its output")
        if 0 < timeout < waited():
            raise KeyFileError(
                f"there is no key at {path} after {timeout:g} s: the coordinator makes one "
                "for each cell of its scenario when it is started with --keys"
            )
        time.sleep(0.05)
    try:
        keys = Keys(**json.loads(path.read_text()))
        if any(len(key) != 40 for key in (keys.public, keys.secret, keys.medium)):
            raise ValueError
    except OSError as error:
        raise KeyFileError(f"cannot read the key {path}: {error.strerror}") from None
    except (ValueError, TypeError):
        raise KeyFileError(f"{path} is not a smilenet key file") from None
    return keys
