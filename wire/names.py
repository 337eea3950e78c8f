"""Names that users choose: made safe to show and to store, and turned into seeds."""

import re
from collections.abc import Sequence
from hashlib import blake2b


def printable(text: str) -> str:
    """Escape whatever a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def listing(names: Sequence[str], most: int = 8) -> str:
    shown = ", ".join(map(printable, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def figure(value: object) -> str:
    """Four digits for a small number, and all the whole ones with commas for a long one."""
    if isinstance(value, float):
        return f"{value:,.0f}" if 999.95 <= abs(value) < 1e21 else f"{value:.4g}"
    if isinstance(value, int) and not isinstance(value, bool):
        return f"{value:,}"
    return "-" if value is None else str(value)


def channel_label(channel: int, names: Sequence[str] | None) -> str:
    """A name with a number in it stands alone, since a second number would mislead."""
    name = names[channel - 1] if names and 0 < channel <= len(names) else None
    return (
        name if name and re.search(r"\d", name) else f"{channel} ({name})" if name else str(channel)
    )


def channel_text(channel: int, names: Sequence[str] | None) -> str:
    label = printable(channel_label(channel, names))
    return re.sub(r"^channel Wi-Fi ", "Wi-Fi channel ", f"channel {label}")


def with_channel_names(text: str, names: Sequence[str] | None) -> str:
    """For words of ours, in which channels go by their places. It would alter a user's text."""
    return re.sub(r"\bchannel ([1-9]\d{0,3})\b", lambda at: channel_text(int(at[1]), names), text)


def slug(name: str) -> str:
    """A stem for file and service names, distinct for distinct names even if case is ignored."""
    stem = "-".join(re.findall(r"[a-z0-9]+", name.lower()))[:32].strip("-")
    if stem and stem == name:
        return stem
    # An unchanged name never holds two hyphens in a row, so it cannot equal one of these.
    return (
        f"{stem or 'x'}--{blake2b(name.encode(errors='surrogatepass'), digest_size=6).hexdigest()}"
    )


def tie_order(name: str) -> tuple[int, str]:
    """The fixed order of cells that settles ties: shorter names first, so 2 precedes 10."""
    return len(name), name


def stream_seed(seed: int, *key: str | int) -> int:
    """The seed of the random stream that belongs to `key` alone."""
    digest = blake2b(ascii((seed, *key)).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "big") >> 1
