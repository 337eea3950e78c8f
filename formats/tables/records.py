"""A table's rows under their headings, and the account of what became of each column."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from formats.findings import FileReading
from formats.headings import Unit, kind_of_column
from formats.names import composed
from formats.numbers import is_number
from formats.tables.table import Row, Table, field_of, find_column
from wire.names import listing

Where = Mapping[str, str | list[str]]
# These matter only if they tell some rows from others.
_GROUPS = ("floor", "map", "height", "kind")


class Records:
    """A column without a heading has an empty title."""

    def __init__(self, table: Table, titles: Sequence[str], rows: list[Row]) -> None:
        self.table, self.titles, self.rows = table, list(titles), rows
        self.findings, self.label = table.findings, table.label
        self._roles: dict[str, list[int]] = {}
        self._units: dict[str, str] = {}
        # Columns of which nothing more need be said.
        self._settled: set[int] = set()

    def title(self, at: int) -> str:
        return self.titles[at] or str(at + 1)

    def title_with_unit(self, at: int) -> str:
        """What a row of units says counts as if the heading said it."""
        unit = field_of(self.table.units, at)
        return self.titles[at] if unit in ("", "-") else f"{self.titles[at]} {unit}"

    def column(self, at: int) -> list[str]:
        return [field_of(row, at) for row in self.rows]

    def find(self, wanted: str, key: str = "columns") -> int:
        return find_column(wanted, self.titles, (self.table.section, key), self.findings)

    def free(self, but_for: str = "") -> list[int]:
        """The columns that have not been taken or settled, `but_for` one role."""
        taken = self._settled.union(*(at for role, at in self._roles.items() if role != but_for))
        return [at for at in range(len(self.titles)) if at not in taken]

    def take(self, role: str, *columns: int) -> None:
        self._roles.setdefault(role, []).extend(columns)

    def has(self, role: str) -> bool:
        return role in self._roles

    def texts_of(self, role: str) -> list[str]:
        """Empty if no column has that role."""
        return self.column(self._roles[role][0]) if self.has(role) else []

    def settle(self, columns: Iterable[int]) -> None:
        self._settled.update(columns)

    def factors(self, at: int, unit_in: Callable[[str], Unit | None]) -> list[float]:
        """Each row's, by the unit in the heading, in a row of units, or in a column of them."""
        headed = unit_in(self.title_with_unit(at))
        units = [headed] * len(self.rows)
        for other, title in enumerate(self.titles):
            if not headed and kind_of_column(title) == "unit":
                known = {text: unit_in(text) for text in set(self.column(other))}
                if all(known.values()):
                    units = [*map(known.__getitem__, self.column(other))]
                    self._roles["unit"] = [other]
        if names := [unit.name for unit in dict.fromkeys(units) if unit]:
            self._units[self.title(at)] = " and ".join(names)
        return [unit.factor if unit else 1.0 for unit in units]

    def unit_of(self, at: int) -> str:
        """As far as it has been noted."""
        return self._units.get(self.title(at), "")

    def note_unit(self, at: int, name: str) -> None:
        self._units.setdefault(self.title(at), name)

    def keep(self, where: Where | None) -> None:
        """Keep the rows in which each of these columns has this value, or one of a list."""
        for column, given in (where or {}).items():
            at = self.find(column, "where")
            wanted = [given] if isinstance(given, str) else given
            seen = {text: _plain(text) for text in dict.fromkeys(self.column(at))}
            if missing := [value for value in wanted if _plain(value) not in seen.values()]:
                cause = f"no row has {self.title(at)} {missing[0]!r}; there are {listing([*seen])}"
                self.findings.fail((self.table.section, "where"), cause)
            kept = {*map(_plain, wanted)}
            self.rows = [row for row in self.rows if seen[field_of(row, at)] in kept]
            self.take("where", at)

    def account(self, form: str, advice: Mapping[str, str]) -> None:
        """Note how the file was read. Each kind in `advice` is warned of if it was left out."""
        used = {role: listing([*map(self.title, at)], 12) for role, at in self._roles.items()}
        taken = set[int]().union(*self._roles.values())
        left = [at for at in range(len(self.titles)) if at not in taken and any(self.column(at))]
        titles = tuple(map(self.title, left))
        self.findings.note(FileReading(self.label, form, used, self._units, titles))
        for kind, remedy in advice.items():
            found = [at for at in left if kind_of_column(self.titles[at]) == kind]
            least = 1 + (kind in _GROUPS)
            found = [at for at in found if len(set(self.column(at))) >= least]
            if unsettled := [self.title(at) for at in found if at not in self._settled]:
                cause = f"left out the column {listing(unsettled)}"
                self.findings.warn_at(self.label, f"{cause}; {remedy.format(unsettled[0])}")


def _plain(text: str) -> str | float:
    """Neither case nor the way in which a number is written makes a difference."""
    number = text.strip().replace(",", ".")
    return float(number) if is_number(number) else composed(text).strip().casefold()
