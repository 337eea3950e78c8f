"""A recommended plan and what it gains, as the terminal shows them."""

from typing import Any

from smilenet.commands.terminal import show
from smilenet.commands.text_tables import show_table
from smilenet.plans.telling import Line, change_columns


def show_plan(found: dict[str, Any], summary: list[Line], shows_powers: bool) -> None:
    if found["changes"] and found["before"]:
        columns = change_columns(found)
        show_table([*columns], zip(*columns.values(), strict=True), 3)
        print()
    elif not found["before"]:
        columns = {
            "cell": [*found["plan"]],
            "channel": [at or "-" for at in found["plan"].values()],
        }
        if shows_powers:
            columns["dBm"] = [*found["tx_dbm"].values()]
        columns["Mbit/s"] = [*found["after"]["cell_rates"].values()]
        show_table([*columns], zip(*columns.values(), strict=True), 2)
        print()
    for title, text in summary:
        show(text, title or " ")
