"""Numbers as people type them: 1e6, 1_000_000 and 3/6."""

import math
import re
from decimal import Decimal

from formats.findings import shown

_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*(\.\d*)?|\.\d+)([eE][-+]?\d{1,3})?", re.ASCII)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def to_number(value: object) -> float:
    """Raises ValueError with the cause."""
    number = math.nan
    if isinstance(value, str):
        top, slash, bottom = (part.strip() for part in value.replace("\u2212", "-").partition("/"))
        if is_number(top) and not slash:
            number = float(top)
        elif is_number(top) and is_number(bottom) and float(bottom):
            number = float(top) / float(bottom)
        elif re.fullmatch(r"[-\d.]+,[\d.,]+", top):
            raise ValueError(
                f"expected a number, got {value!r}: use a decimal point, and no commas"
            )
    elif isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e308:
        number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"expected a finite number, got {shown(value)}")
    return number


def to_whole(value: object) -> int:
    """Exact even past 2^53, which matters for seeds."""
    number = to_number(value)
    exact = Decimal(str(value)) if is_number(str(value)) else Decimal(number)
    if exact != exact.to_integral_value():
        raise ValueError(f"expected a whole number, got {shown(value)}")
    return int(exact)


def as_text(value: object) -> object:
    """For CSV. A spreadsheet would run text that begins like a formula."""
    risky = isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) and not is_number(value)
    return f"'{value}" if risky else value
