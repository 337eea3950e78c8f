"""What the parts do differently in their containers."""

import os
import signal
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from smilenet.compose.freshness import check_fresh
from smilenet.compose.services import USER, cell_services
from wire.errors import InputError
from wire.transport.deadline_clock import DeadlineClock
from wire.transport.keys import CANCELED_FILE, make_keys

# How long a part waits for the coordinator to write the run's folder, by how the run ended.
_PATIENCE = {"complete": 300, "failed": 15, "interrupted": 0}


def settle_in(runs: Path) -> InputError | None:
    """Give up root. Returns what is stale, if anything; either user may be the one who can tell."""
    verdict = _staleness()
    _give_up_root(runs)
    verdict = _staleness() if isinstance(verdict, OSError) else verdict
    if isinstance(verdict, OSError):
        print(f"warning: cannot tell if this is what is on disk: {verdict}", file=sys.stderr)
        return None
    return verdict


def outlast_coordinator(keys: Path, status: str) -> None:
    """With --abort-on-container-exit, the first container to exit stops all the others."""
    waited = DeadlineClock()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        while not (keys / CANCELED_FILE).exists() and waited() < _PATIENCE[status]:
            time.sleep(0.1)


def _staleness() -> InputError | OSError | None:
    try:
        check_fresh()
    except (InputError, OSError) as error:
        return error
    return None


def _give_up_root(runs: Path) -> None:
    """Become the owner of `runs`, so that the run's folder is theirs on the host.

    A compose file cannot know that user's id, which is why the container starts as root.
    """
    if os.geteuid():
        return
    owner = runs.stat()
    user, group = owner.st_uid, owner.st_gid or USER
    if not user:
        # Docker made the folder, or the engine maps the user to root. Let anyone delete from it.
        with suppress(OSError):
            runs.chmod(0o777)
        os.umask(0)
        user = group = USER
    os.setgroups([])
    os.setgid(group)
    os.setuid(user)


def hand_out_keys(keys: Path, cells: Sequence[str], per_container: int) -> Path:
    """Returns the folder with the coordinator's own key."""
    services = cell_services(cells, per_container)
    homes = {name: keys / service for service, names in services.items() for name in names}
    # Each container has another user id, and it is the mounts that keep keys apart.
    own = Path(tempfile.mkdtemp())
    make_keys(own, keys / "medium", homes, 0o644)
    return own


@contextmanager
def minding_keys(keys: Path) -> Iterator[None]:
    """Leave no key behind, and tell parts that still wait for one that none will come."""
    homes = [home for home in keys.iterdir() if home.is_dir()]
    for home in homes:
        (home / CANCELED_FILE).unlink(missing_ok=True)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        for home in homes:
            (home / CANCELED_FILE).touch()
            for key in home.glob("*.key"):
                key.unlink()
