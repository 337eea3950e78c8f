"""CURVE keys: made for one run, with one file for each part."""

import json
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import zmq

from wire.errors import InputError
from wire.names import slug

MEDIUM_FILE = "medium.key"
COORDINATOR_FILE = "coordinator.key"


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
    began = time.monotonic()
    while not os.path.exists(path):
        if 0 < timeout < time.monotonic() - began:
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
