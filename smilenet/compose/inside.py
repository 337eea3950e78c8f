"""What a coordinator does differently in its container."""

import os
import signal
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from smilenet.compose.services import USER, cell_services
from wire.keys import CANCELED_FILE, make_keys


def give_up_root(runs: Path) -> None:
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
