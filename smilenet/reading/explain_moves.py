"""Why a cell of `negotiate` made each of its moves, in plain sentences."""

import math
from collections.abc import Callable, Iterator, Sequence

from smilenet.reading.lines import Line
from wire.names import counted, figure

_MOST_TOLD = 12


def moves(lines: Sequence[Line], label: Callable[[int], str]) -> Iterator[str]:
    if earlier := lines[:-_MOST_TOLD]:
        yield f"Its log also has {counted(len(earlier), 'earlier move')}."
    for line in lines[-_MOST_TOLD:]:
        before, after = map(figure, line["rates"])
        told = (
            f"At slot {line['slot']:,} it moved from {label(line['before'])} to "
            f"{label(line['channel'])}, because {line['reason']}."
        )
        if line["gain"]:
            whose = "its own" if line["by"] == line["cell"] else f"that of cell {line['by']}"
            factor = math.exp(min(99, line["gain"]))
            told += f" The plan was {whose}, and was to multiply the product of all nearby cells' "
            told += f"rates by {factor:,.2f}."
        told += f" Its own capacity was forecast to go from {before} to {after} Mbit/s."
        if line["waited"]:
            told += f" It had waited {counted(line['waited'], 'slot')} for a quiet moment."
        yield told
