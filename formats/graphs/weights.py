"""Which weights mean that two cells interfere, for matrices and tables of links alike."""

import math
import re
from collections.abc import Sequence

from formats.findings import Findings
from formats.options import GraphOptions
from formats.tables.table import Table

_UNHEARD = r"(?i)[-\u2212\u2013\u2014?]*|[-+]?(inf|infinity|\u221e)|nan|#?n/?a|null|none"
_KINDS = {
    "path loss": r"loss|attenuation|d[aä]mpfung|^pl(db)?$",
    "distance": r"distan[cz]|^dist(k?m)?$|abstand|entfernung",
    "received power": r"rss|dbm|rsrp|gain|signal|power|pegel",
    "link quality": r"pdr|prr|si?nr|lqi|quality|delivery",
}
LOW_IS_NEAR = ("path loss", "distance")
# Received levels are as low as the first, and never above the second. No link loses the third.
_FAINT, _MOST_DBM, _MOST_DB = -30, 30, 250


def kind_of(words: str) -> str | None:
    """What a heading says that the weights are."""
    return next((kind for kind, mark in _KINDS.items() if re.search(mark, words.lower())), None)


def is_unheard(field: str) -> bool:
    return re.fullmatch(_UNHEARD, field) is not None


def without_unit(field: str) -> str:
    return re.sub(r"(?i)(?<=\d) ?dbm?$", "", field)


def read_weight(table: Table, field: str) -> float | None:
    """None if the field says that nothing was heard. Raises ValueError with the cause."""
    return None if is_unheard(field) else table.number(without_unit(field))


def are_dbm(weights: Sequence[float]) -> bool:
    """Whether most of those other than 0 are negative, and not merely a mark such as -1."""
    negative = [weight for weight in weights if weight < 0]
    return 2 * len(negative) > sum(map(bool, weights)) and min(negative) < -1


def _possible(
    weights: Sequence[float],
    kind: str | None,
    label: str,
    options: GraphOptions,
    findings: Findings,
) -> tuple[float, float]:
    """The range of such weights. Radios write such as 127 or -999 where they have no reading."""
    lowest, least, most = min(weights, default=0), -math.inf, math.inf
    in_dbm = (options.threshold or 0) <= _FAINT
    if in_dbm and lowest >= 0 and any(weights):
        cause = f"no weight is negative, so all would pass the threshold of {options.threshold:g}"
        remedy = "for a path loss, or levels without their minus sign, set topology.below instead"
        findings.fail_at(label, f"{cause}; {remedy}")
    if in_dbm or (lowest <= _FAINT and are_dbm([w for w in weights if w >= -_MOST_DB])):
        least, most = -_MOST_DB, _MOST_DBM
    elif kind == "path loss" or options.keeps_levels:
        least, most = -_MOST_DB, _MOST_DB
    if marks := [weight for weight in weights if not least <= weight <= most]:
        findings.warn_at(label, f"values such as {marks[0]:g} were taken to mean unheard")
    return least, most


class Judge:
    """Where levels are kept, every weight that is heard passes."""

    def __init__(
        self,
        weights: Sequence[float],
        kind: str | None,
        label: str,
        options: GraphOptions,
        findings: Findings,
    ) -> None:
        self._above, self._below = options.threshold if options.weighs else 0.0, options.below
        if options.keeps_levels:
            self._above = self._below = None
        self._least, self._most = _possible(weights, kind, label, options, findings)
        weights = [weight for weight in weights if self._least <= weight <= self._most]
        self.in_dbm = are_dbm(weights)
        self._zero_is_unheard = self.in_dbm or kind == "path loss" or options.keeps_levels
        self._negative_is_unheard = self._below is not None and not self.in_dbm
        if options.keeps_levels:
            return
        if self._below is None and kind in LOW_IS_NEAR and self._above and not self.in_dbm:
            cause = f"with {kind}, `threshold` joins the cells that are far apart"
            findings.warn_at(label, f"{cause}; topology.below joins the near ones")
        if self._above is None and self.in_dbm:
            cause = "with dBm, `below` joins the cells that hear each other least"
            findings.warn_at(label, f"{cause}; topology.threshold joins the others")
        if self._negative_is_unheard and min(weights, default=0) < 0:
            findings.warn_at(label, "negative weights were taken to mean unheard")
        if self._negative_is_unheard and kind != "distance" and 0 in weights:
            taken = "unheard" if self._zero_is_unheard else "no distance; leave the unheard blank"
            findings.warn_at(label, f"0 between two cells was taken to mean {taken}")
        if options.weighs and weights and not any(map(self.passes, filter(self.hears, weights))):
            span = f"they run from {min(weights):g} to {max(weights):g}"
            findings.warn_at(label, f"no weight passes, so no cells interfere; {span}")

    def hears(self, weight: float) -> bool:
        return self._least <= weight <= self._most and not (
            self._zero_is_unheard if weight == 0 else weight < 0 and self._negative_is_unheard
        )

    def passes(self, weight: float) -> bool:
        above, below = self._above, self._below
        return (above is None or weight > above) and (below is None or weight < below)
