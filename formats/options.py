"""What a user can say about how a file is to be read."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass

from formats.channels import ChannelList


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    encoding: str | None = None
    decimal: str | None = None
    header: bool | None = None
    format: str | None = None


@dataclass(frozen=True, kw_only=True)
class GraphOptions(FileOptions):
    range_m: float | None = None
    floor_m: float | None = None
    meters_per_unit: float | None = None
    columns: Mapping[str, str] | None = None
    where: Mapping[str, str | list[str]] | None = None
    ignore: Sequence[str] | None = None
    threshold: float | None = None
    below: float | None = None
    # A physical radio decides who interferes, so the file gives positions or levels, not edges.
    for_radio: bool = False
    # Set once such a file is known to hold no positions.
    keeps_levels: bool = False

    @property
    def weighs(self) -> bool:
        return self.threshold is not None or self.below is not None or self.keeps_levels


@dataclass(frozen=True, kw_only=True)
class RateOptions(FileOptions):
    row_names: bool | None = None
    # How many channels there are, if that is known.
    count: int | None = None
    columns: Sequence[str] | None = None
    # The cells' names, by which a column of them can be known.
    cells: Container[str] = ()
    slot_ms: float | None = None
    # Whether the values are rates, and whether to go by what the headings say of them.
    are_rates: bool = True
    read_headings: bool = True
    # The scenario's, to which the file's own are matched.
    channels: ChannelList | None = None
