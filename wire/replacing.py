"""Writes a file or a folder whole or not at all, so that a full disk leaves nothing half done."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


class FolderError(OSError):
    """A file or folder cannot be made or written. The message is for the user."""


@contextmanager
def writing(path: Path | str) -> Iterator[None]:
    try:
        yield
    except FolderError:
        raise
    except OSError as error:
        raise FolderError(f"cannot write {path}: {error.strerror}") from None


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Gives a draft to write, which then takes the target's place."""
    real = Path(os.path.realpath(target))
    draft = real.with_name(f".smilenet-{os.getpid()}.part")
    try:
        with writing(target):
            # A pipe or a device has nothing to lose, and must stay what it is.
            if target.exists() and not target.is_file():
                yield target
                return
            yield draft
            with open(draft, "rb") as file:
                os.fsync(file.fileno())
            if real.exists():
                shutil.copymode(real, draft)
            draft.replace(real)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_whole(target: Path, text: str) -> None:
    with replacing(target) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")


@contextmanager
def filling(folder: Path) -> Iterator[None]:
    """For a folder that is new or empty. If the block cannot write it, it is as it was before."""
    missing = [one for one in (folder, *folder.absolute().parents) if not one.exists()]
    try:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            yield
    except (OSError, KeyboardInterrupt):
        with suppress(OSError):
            for entry in folder.iterdir():
                if entry.is_dir():
                    shutil.rmtree(entry)
                else:
                    entry.unlink()
        for made in missing:
            with suppress(OSError):
                made.rmdir()
        raise
