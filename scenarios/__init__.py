"""The scenarios that ship with smilenet, and can be run by name."""

from pathlib import Path

FOLDER = Path(__file__).parent


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"))}


def headline(path: Path) -> str:
    """What a scenario shows: the first line of its header."""
    return path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
