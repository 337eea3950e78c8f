"""The page as a file: a run's report."""

from pathlib import Path

from smilenet.page.contents import Contents
from smilenet.page.markup import page
from smilenet.reading.folder import Run
from wire.progress import long_step
from wire.replacing import write_whole

_ORDINARY_CELLS = 200
_ORDINARY_LOG_BYTES = 100 * 2**20


def is_ordinary(run: Run) -> bool:
    """Whether the report takes only a few seconds."""
    sizes = (path.stat().st_size for path in run.path.glob("logs/*"))
    return len(run.cells) <= _ORDINARY_CELLS and sum(sizes) <= _ORDINARY_LOG_BYTES


@long_step("writing the report")
def write_report(run: Run, target: Path) -> None:
    contents = Contents(run)
    write_whole(target, page(contents.setting(), contents.history()))
