"""The scenario's keys. The reference in docs/ and the JSON Schema are made from these types."""

from typing import Annotated, Any, Literal

from pydantic import (
    ConfigDict,
    SkipValidation,
)
from pydantic.json_schema import GenerateJsonSchema

from coordinator.scenario.parsing import limits
from coordinator.scenario.parsing.keys import (
    NAME,
    NESTED,
    Chance,
    Delay,
    FileKeys,
    Lower,
    Names,
    Nested,
    Number,
    Pairs,
    PerPair,
    Points,
    Seconds,
    Section,
    Whole,
    field,
    list_of,
    shaped,
)
from coordinator.scenario.parsing.physical_spec import PhysicalKeys
from coordinator.scenario.parsing.traffic_spec import TrafficKeys
from wire.messages.radio import MAX_SLOTS

VERSION = 1


Cells = Annotated[Any, shaped(NAME, list_of(NAME))]
Generator = Literal["line", "ring", "grid", "hex", "complete", "geometric", "random"]
Format = Literal[
    "edges", "neighbors", "matrix", "sites", "graphml", "gml", "json", "kml", "matrix-market",
    "dimacs", "cost259", "tossim", "k7",
]  # fmt: skip
Role = Literal[
    "name", "latitude", "longitude", "x", "y", "position", "z", "floor", "from", "to", "weight",
    "channel", "width", "band", "radio", "standard", "power", "clients", "load", "locked", "ours",
]  # fmt: skip


class TopologyKeys(FileKeys):
    """Which cells there are, and which of them interfere."""

    cells: Annotated[Any, shaped({"type": "integer"}, list_of(NAME))] = field(
        None,
        "A count (cells are named 1 to n) or a list of names. Beside `file`, it sets the order.",
    )
    edges: Pairs = field(None, "Pairs of cells that interfere.")
    neighbors: Annotated[Any, shaped({"type": "object"})] = field(
        None, "Each cell's neighbors. One-way entries are made mutual, with a warning."
    )
    positions: Points = field(
        None, "Each cell's [x, y] or [x, y, z] in meters, for `physical` or `range_m`."
    )
    generate: Annotated[Generator | None, Lower] = field(None, "Lay out `cells` in this shape.")
    width: Whole | None = field(
        None, "Cells in each row, for `grid` and `hex`. Default: a square.", ge=1
    )
    degree: Number | None = field(
        None, "The mean degree, for `geometric` and `random`. Default: 4.", ge=0
    )
    spacing_m: Number | None = field(
        None, "With `physical`: meters between generated cells. Default: 30.", ge=1e-3, le=1e6
    )
    area_m: Annotated[Any, shaped(NESTED)] = field(
        None,
        "In place of `spacing_m`: the side, or the [width, depth], of the area that they fill.",
    )
    file: str | None = field(
        None, "A graph file, a site list, a planning tool's design, or a folder of scans."
    )
    format: Annotated[Format | None, Lower] = field(None, "The file's format, if not detected.")
    range_m: Number | None = field(None, "Sites at most this many meters apart interfere.", ge=0)
    floor_m: Number | None = field(
        None, "A floor's height, in a site list or for `physical`. Default: 3.", ge=0, le=1e6
    )
    meters_per_unit: Number | None = field(
        None, "The scale of a site list whose x and y are pixels of a floor plan.", ge=1e-9, le=1e6
    )
    columns: dict[Role, str] | None = field(
        None,
        "The columns of a list of sites or links, by heading or from 1. `none` leaves out "
        "any but the position and a link's columns.",
    )
    where: Annotated[dict[str, Any] | None, shaped({"type": "object"})] = field(
        None, "Keeps the rows in which each of these columns has this value, or one of a list."
    )
    ignore: Names = field(None, "Columns that are to be left out, with no warning.")
    locked: Cells = field(None, "Cells or devices that `smilenet plan` must leave as they are.")
    threshold: Number | None = field(
        None,
        "Weights above this interfere: in a matrix, a list of links, scans or a COST 259 file.",
    )
    below: Number | None = field(
        None, "Weights below this interfere, as path loss and distance do."
    )


Model = Literal[
    "rayleigh", "markov", "gilbert-elliott", "gaussian", "bernoulli", "constant", "trace"
]


class ChannelsKeys(FileKeys):
    """The law of each cell's rate on each channel."""

    model: Annotated[Model, Lower] = field("rayleigh", "How rates vary from slot to slot.")
    count: Whole | None = field(
        None, "How many channels, where no other key says.", ge=1, le=limits.CHANNELS
    )
    names: Names = field(None, "A name for each channel, shown beside its number.")
    wifi: Cells = field(
        None, "In place of `count`: real Wi-Fi channels, such as [1, 6, 11], [36/80] or 36-64."
    )
    widths: Cells = field(
        None, "Offers every channel of these widths in MHz that the narrow ones in `wifi` fill."
    )
    band_ghz: Number | None = field(None, "6, if the numbers in `wifi` are those of 6 GHz.")
    allowed: Annotated[Any, shaped(NAME, list_of(NAME), {"type": "object"})] = field(
        None, "The only channels that cells may use: a list for all, or one for some by name."
    )
    dfs: bool | None = field(
        None,
        "Whether a cell checks for radar before it uses a channel that radar may have. Default: "
        "only in a scenario with a `radar` event.",
    )
    country: str | None = field(
        None,
        "Two letters, such as DE, for its limits on power, its rules on radar, and plans.",
    )
    means: PerPair = field(None, "Per pair: the mean rate.")
    transitions: Nested = field(
        None, "`markov`: one matrix, or one for each channel, or such a list for each cell."
    )
    rates: Nested = field(
        None,
        "`markov`, `rayleigh`: the states' rates, nested like `transitions`. With `means` they "
        "are scaled to give those. Default: 1, 2, 3 and so on.",
    )
    stay: PerPair = field(None, "`gilbert-elliott`, per pair: the chance of keeping the state.")
    to_good: PerPair = field(None, "In place of `stay`: the chance of leaving the bad state.")
    to_bad: PerPair = field(None, "In place of `stay`: the chance of leaving the good state.")
    good: PerPair = field(
        None, "Per pair: the good state's rate. `bernoulli` defaults to 1; else give it or `means`."
    )
    bad: PerPair = field(None, "Per pair: the bad state's rate. Default: 0.")
    success: PerPair = field(
        None, "`bernoulli`, per pair, in place of `means`: the chance of `good`."
    )
    variance: PerPair = field(None, "`gaussian`, per pair: the variance of one slot's rate.")
    sigma: PerPair = field(None, "In place of `variance`: the standard deviation.")
    file: Annotated[Any, shaped({"type": ["string", "array", "object"]})] = field(
        None,
        "`trace`: a table with a column for each channel, or a list with a file for each, or a "
        "mapping from each cell to either.",
    )
    columns: Names = field(None, "The columns of a file that are channels, by heading or from 1.")
    slot_ms: Number | None = field(
        None,
        "`trace`: a slot's length, for traces that carry times. By default each row is one slot, "
        "and a Mahimahi slot is 1,000 ms.",
        ge=1e-3,
        le=1e12,
    )
    format: Annotated[Literal["plain"] | None, Lower] = field(
        None,
        "Takes every row and column of a table as data, even one that looks like a total or a "
        "note, and detects no other format.",
    )
    read_headings: bool | None = field(
        None,
        "With `false`, a file's columns count in their order and its numbers as they are written, "
        "whatever its headings say of channels and units.",
    )
    row_names: bool | None = field(
        None, "Whether a table's first column holds names or times, if ambiguous."
    )


class ClockKeys(Section):
    """Each cell counts slots from its own start, at a rate of its own."""

    drift_ppm: Number = field(
        0.0, "A clock's rate is off by up to this many millionths, uniformly.", ge=0, le=10**4
    )


class DiscoveryKeys(Section):
    """Each cell lists the neighbors whose beacons it hears. Beacons cross the `links`."""

    beacon: Delay = field(10, "Slots between a cell's beacons.")
    misses: Whole = field(
        12, "A neighbor is given up when so many of its beacons in a row are lost.", ge=1, le=10**6
    )


class RadioKeys(Section):
    """The radio. [The constants](wire-messages.md#constants) are what cells know of it."""

    profile: Annotated[Literal["access-point"] | None, Lower] = field(
        None, "`access-point` gives a policy only what a real one has, at its real cost."
    )
    max_rate: Number | None = field(
        None,
        "The highest rate. Default: the highest that any channel pays before any event, or 4 "
        "deviations above a Gaussian's mean.",
        ge=1 / limits.RATE,
        le=limits.RATE,
    )
    minislots: Whole = field(32, "Mini-slots in a slot.", ge=1, le=4096)
    signal_delay: Delay = field(1, "Slots that an interrupt takes to arrive.")
    signal_scope: Annotated[Literal["network", "component", "neighbors"], Lower] = field(
        "network", "Whom a signal reaches: all cells, its connected component, or only neighbors."
    )
    signal_miss: Chance = field(0.0, "The chance that a cell misses a signal.")
    sense_collided: bool = field(
        True, "Whether a cell still senses a channel's state while others use it."
    )
    sense_miss: Chance = field(0.0, "The chance of missing a neighbor's carrier in a mini-slot.")
    crash_notice: Delay = field(
        100, "Without `discovery`: slots until the link layer notices a neighbor's crash."
    )
    clock: SkipValidation[ClockKeys | None] = field(
        None, "See [radio.clock](#radioclock). Default: one clock for all."
    )
    discovery: SkipValidation[DiscoveryKeys | None] = field(
        None, "See [radio.discovery](#radiodiscovery). Default: cells are told their neighbors."
    )


class LinksKeys(Section):
    """The control links between neighbors. Each direction of each link draws on its own."""

    delay: Delay = field(1, "Slots that a message takes.")
    jitter: Whole = field(0, "Up to this many more slots, uniformly.", ge=0, le=10**9)
    loss: Chance = field(0.0, "The chance that a message is lost.")
    duplication: Chance = field(0.0, "The chance that it arrives twice.")
    reordering: Chance = field(0.0, "The chance that it is held back for up to three more trips.")


PolicyKeys = Annotated[Any, shaped({"type": ["string", "object"]})]


class GroupKeys(Section):
    """Under `groups`, by its name: some cells that are scored together, and may have a policy."""

    cells: Cells = field(None, "The cells' names.")
    share: Chance | None = field(
        None, "In place of `cells`: this share of all cells, drawn from the seed."
    )
    policy: PolicyKeys = field(None, "Their policy. Default: the top-level one.")


Edges = Annotated[Any, shaped(list_of(NAME), list_of(list_of(NAME)))]


class EventKeys(Section):
    """Changes at the start of one slot. Each key takes one cell or pair, or a list of them."""

    at: Whole = field(..., "The slot.", ge=1, le=MAX_SLOTS)
    leave: Cells = field(None, "It switches off, and its neighbors are told at once.")
    crash: Cells = field(None, "It falls silent. Neighbors are told after `radio.crash_notice`.")
    join: Cells = field(None, "It switches on. If this is its first event, it is off until then.")
    restart: Cells = field(
        None, "It starts again, whether it was on or off. Only its storage is left."
    )
    policy: PolicyKeys = field(None, "Beside `restart` or `join`: the policy that they now run.")
    remove_edge: Edges = field(None, "The two no longer interfere, and are told.")
    add_edge: Edges = field(None, "The two now interfere, and are told.")
    cut: Edges = field(None, "Messages between the two are lost. Nobody is told.")
    cut_one_way: Edges = field(None, "Only messages from the first to the second are lost.")
    heal: Edges = field(None, "Their messages arrive again, both ways.")
    links: Annotated[Any, shaped({"type": "object"})] = field(
        None, "Keys that replace those of the top-level `links`. `{}` brings those back."
    )
    channels: Annotated[Any, shaped({"type": "object"})] = field(
        None, "New statistics: keys that replace those of the top-level `channels`. Nobody is told."
    )
    forbid: Cells = field(None, "These channels may not be used, nor any that have a part of them.")
    slots: Whole | None = field(
        None, "How long `forbid` lasts. Default: to the end.", ge=1, le=MAX_SLOTS
    )
    radar: Cells = field(
        None,
        "Radar is found on these Wi-Fi channels, which forbids them for 30 minutes and a check.",
    )
    only_cells: Cells = field(
        None, "Confines `links`, `channels`, `forbid` and `radar` to these cells."
    )
    only_channels: Cells = field(None, "Confines `channels` to these channels.")
    move: Annotated[Any, shaped({"type": "object"})] = field(
        None, "`physical`: cells' new positions, by name. A cell takes its stations along."
    )
    move_station: Annotated[Any, shaped({"type": "object"})] = field(
        None,
        "`physical`: the new position of a cell's station, or a list for several, by its name.",
    )
    tx_dbm: Annotated[Any, shaped(NESTED, {"type": "object"})] = field(
        None, "`physical`: a new power for all cells, or for some by name."
    )
    outside: Annotated[Any, shaped(list_of({"type": "object"}))] = field(
        None, "`physical`: replaces the list of outside networks."
    )
    load: Annotated[Any, shaped(NESTED, {"type": "object"})] = field(
        None, "`traffic`: a new load for all cells, or for some by name."
    )
    uplink: Annotated[Any, shaped(NESTED, {"type": "object"})] = field(
        None, "`traffic`: likewise, a new uplink."
    )


class TimeoutsKeys(Section):
    """Wall-clock seconds. 0 or `off` waits for ever, as a debugger needs."""

    join: Seconds = field(60.0, "How long to wait for the next missing part to join.")
    policy: Seconds = field(20.0, "How long a policy may compute between two requests.")


class Spec(Section):
    """The top level. Its sections are checked one by one, so that all mistakes show at once."""

    model_config = ConfigDict(title="smilenet scenario")

    version: Whole = field(VERSION, "The format's version.", ge=1)
    name: str | None = field(None, "Names the run's folder. Default: the file's name.")
    seed: Whole = field(1, "Drives all that is random.", ge=0, lt=2**63)
    slots: Whole = field(100_000, "The length of the run.", ge=1, le=MAX_SLOTS)
    topology: SkipValidation[TopologyKeys | None] = None
    channels: SkipValidation[ChannelsKeys | None] = None
    physical: SkipValidation[PhysicalKeys | None] = None
    traffic: SkipValidation[TrafficKeys | None] = None
    policy: PolicyKeys = field(
        None,
        "A policy's name, or a mapping of `name` and its settings. Default: `smile`, or "
        "`smile-plus` on a radio whose cells share channels, or `negotiate` on access points.",
    )
    groups: SkipValidation[dict[str, GroupKeys] | None] = field(
        None, "Cells that are scored together, and may run a policy of their own."
    )
    radio: SkipValidation[RadioKeys | None] = None
    links: SkipValidation[LinksKeys | None] = None
    events: SkipValidation[list[EventKeys] | None] = field(None, "Timed changes to the network.")
    rules: Names = field(
        None, "Rules of `smilenet hunt`, such as `collides`. The run fails if it breaks one."
    )
    on_cell_failure: Annotated[Literal["fail", "continue"], Lower] = field(
        "fail", "Whether a cell whose process dies, hangs or raises ends the run, or falls silent."
    )
    on_missing_help: Annotated[Literal["refuse", "run"], Lower] = field(
        "refuse", "Whether a policy is refused if it relies on what the `radio` does not give."
    )
    timeouts: SkipValidation[TimeoutsKeys | None] = None
    logs: bool = field(True, "Whether to keep logs and transcripts.")
    edition: Whole | None = field(None, "Marks a copy that smilenet stored. Yours need none.", ge=1)


class _Schema(GenerateJsonSchema):
    def normalize_name(self, name: str) -> str:
        return super().normalize_name(name).removesuffix("Keys")


def json_schema() -> dict[str, Any]:
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **Spec.model_json_schema(schema_generator=_Schema),
        "required": ["topology"],
        "anyOf": [{"required": ["channels"]}, {"required": ["physical"]}],
    }
