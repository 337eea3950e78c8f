"""Matrix Market, in its coordinate and array forms."""

import io
import re

from formats.findings import FileReading, Findings
from formats.graph import Graph, check_size
from formats.graphs.square import connect_array
from formats.graphs.weights import kind_of
from formats.options import GraphOptions
from formats.packed.parts import MOST_ENTRIES

_NUMBER = r"(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|[-+]?inf|nan)"


def recognizes(text: str) -> bool:
    return re.match(r"(?i)\s*%%? ?MatrixMarket", text) is not None


def read(text: str, label: str, options: GraphOptions, findings: Findings) -> Graph:
    from scipy import io as files  # Slow to import, and most scenarios have no use for it.

    raw = _tidy(text, label, findings)
    try:
        size, columns, entries, _, field, _ = files.mminfo(io.BytesIO(raw))
        if size != columns or field == "complex":
            raise ValueError(f"it is {size:,} by {columns:,} and {field}, not square and real")
        check_size(size, 0, label, findings)
        if entries > MOST_ENTRIES:
            raise ValueError(f"its {entries:,} entries are over the limit of {MOST_ENTRIES:,}")
        matrix = files.mmread(io.BytesIO(raw))
    except (ValueError, OverflowError, RuntimeError) as error:
        findings.fail_at(label, f"not a Matrix Market file that can be a graph: {error}"[:300])
    kind = kind_of(" ".join(re.findall(r"(?m)^%.*", text[:10_000])[1:]))
    findings.note(FileReading(label, "matrix-market"))
    return connect_array(matrix, kind, label, options, findings)


def _tidy(text: str, label: str, findings: Findings) -> bytes:
    """scipy ignores whatever follows a number, so it would read 0,5 as 0."""
    lines = [" ".join(line.lower().split()) for line in text.split("\n")]
    banner = next(filter(None, lines), "")
    number = r"[-+]?\d+" if re.search("integer|pattern", banner) else _NUMBER
    entry = r"\d+ \d+" + ("" if "pattern" in banner else f" {number}")
    forms = (r"\d+ \d+ \d+", entry) if "coordinate" in banner else (r"\d+ \d+", number)
    kept = ["%%MatrixMarket" + banner.partition("matrixmarket")[2]]
    for at, line in enumerate(lines, 1):
        if line and line[0] not in "%#":
            if len(line) > 200 or not re.fullmatch(forms[len(kept) > 1], line, re.ASCII):
                cause = f"{line[:40]!r} does not fit this Matrix Market file's first line"
                findings.fail_at(f"{label}:{at}", cause)
            kept.append(line.replace(" +", " ").removeprefix("+"))
    return "\n".join([*kept, ""]).encode(errors="replace")
