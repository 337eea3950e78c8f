"""What stands between a plan and real radios."""

from collections.abc import Iterator

from formats.wifi_names import label
from physics import regulations
from physics.wifi_channels import is_scanned
from smilenet.plans.choosing import Choice
from smilenet.plans.present import Present
from smilenet.plans.settings import lacks_standard, tx_dbm
from wire.messages.physical import Channel
from wire.names import listing


def cautions(present: Present, choice: Choice, form: str | None) -> Iterator[str]:
    if present.channels:
        held = {cell: present.channels[at - 1] for cell, (at, _) in enumerate(choice.plan) if at}
        yield from _of_the_choice(present, held)
        yield from _of_the_surveys(present, held)
        yield from _of_the_settings(present, choice, held, form)


def _of_the_choice(present: Present, held: dict[int, Channel]) -> Iterator[str]:
    country = present.country
    if not present.offered:
        narrow = listing([label(channel) for channel in present.channels if len(channel) == 1], 12)
        which = "usual channels and those" if present.scenario.graph.is_scanned else "channels"
        cause = f"it chose only among the {which} in use today ({narrow})"
        yield f"{cause}; channels.wifi and channels.widths offer more"
    if older := [cell for cell in held if present.tuning(cell).standard in ("n", "ac")]:
        cause = "all rates are those of 802.11ax with one stream"
        yield f"{cause}, also for cell {present.listing(older)}, whose standard is older"
    if country not in regulations.COUNTRIES:
        where = f"in {country}" if country else "here; set channels.country"
        yield f"smilenet does not know which channels and powers are allowed {where}"
    elif present.chooses_powers and not present.is_country_named:
        yield "no power was raised, since the limits are not known; set channels.country"
    if refused := [c for c, own in held.items() if regulations.stock_linux_refuses(own, country)]:
        cause = "stock Linux refuses to start an access point in 6 GHz in the US"
        yield f"{cause}, so cell {present.listing(refused)} needs its maker's regulatory database"
    if unscanned := [cell for cell, own in held.items() if not is_scanned(own[0])]:
        cause = "clients scan only 5, 21, 37 and so on in 6 GHz"
        names = present.listing(unscanned)
        yield f"{cause}, and find cell {names} only if another band announces it"


def _of_the_surveys(present: Present, held: dict[int, Channel]) -> Iterator[str]:
    """A survey of only a radio's own channel does not tell what it scanned."""
    column = present.scenario.graph.radios.get("surveyed")
    surveys = {cell: column.values[cell] for cell in held} if column else {}
    today = {cell: present.channels[present.plan[cell] - 1] for cell in surveys}
    if blind := [
        c for c, seen in surveys.items() if len(seen) > 1 and {*held[c]} - seen - {*today[c]}
    ]:
        cause = f"cell {present.listing(blind)} goes to a channel that is not in its survey"
        yield f"{cause}, so other networks may be there, or the radio may lack it"


def _of_the_settings(
    present: Present, choice: Choice, held: dict[int, Channel], form: str | None
) -> Iterator[str]:
    writes_settings = form in ("hostapd", "uci")
    outcome = "gets no settings" if writes_settings else "should be left as it is"
    for why in dict.fromkeys(choice.withheld.values()):
        cells = [cell for cell, own in choice.withheld.items() if own == why]
        yield f"cell {present.listing(cells)} {outcome}: {why}"
    powers = present.physical.tx_dbm
    kept = (cell for cell in held if present.chooses_powers and not choice.plan[cell].step_db)
    if over := [c for c in kept if (tx_dbm(present, c, choice.plan[c]) or 0) < powers[c]]:
        yield f"cell {present.listing(over)} is set above its channel's limit, and gets the limit"
    silent = sorted(set(range(len(choice.plan))) - held.keys() - choice.withheld.keys())
    if writes_settings and silent:
        yield f"cell {present.listing(silent)} has no channel, and so no settings"
    if form == "uci" and any(lacks_standard(own, present.tuning(c)) for c, own in held.items()):
        remedy = "a column `standard` in the site list keeps a newer one"
        if present.scenario.graph.is_scanned:
            remedy = "the scans do not show if a radio has 802.11ax, so keep any HE that it has"
        yield f"an htmode may be of an older standard than the radio's own; {remedy}"
