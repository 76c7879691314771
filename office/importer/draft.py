"""The options of `import`, and the draft of the market that its readers fill in.

Faults in single cells are collected in `Draft.problems`, so that the user can mend many of them before the next try.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...spec.text.errors import Problems
from ...spec.text.quoting import listing, quoted, suggestion
from ..tables import header_words
from ..tables.files import Files
from ..tables.grid import Grid, as_name, folded, names_in
from ..tables.table import JOINED_BY
from ..tables.values import Entries, Key, SideLists


@dataclass(frozen=True)
class ImportOptions:
    """The command line's options, which `app/cli/import_.py` describes."""

    file: Path | None = None
    preferences: Path | None = None
    priorities: Path | None = None
    capacities: Path | None = None
    layout: str | None = None
    numbers: str | None = None
    rows: str | None = None
    unacceptable: Collection[str] = ()
    unacceptable_priority: Collection[str] = ()
    priority_column: str | None = None
    ignore_columns: Collection[str] = ()
    round: int | None = None
    ties: str | None = None
    lottery: Path | None = None
    seed: int | None = None
    per_institution: bool = False
    encoding: str | None = None
    glasgow: str | None = None
    applicant_column: str | None = None
    institution_columns: Sequence[str] = ()
    rank_column: str | None = None
    choice_columns: Sequence[str] = ()
    priority: str | None = None
    group_columns: Sequence[str] = ()
    keep_last: str | None = None
    pools: Path | None = None
    shared: Path | None = None
    capacity_column: str | None = None
    lottery_order: str | None = None
    preference_numbers: str | None = None
    priority_numbers: str | None = None
    sheets: Sequence[str] = ()
    where: Sequence[str] = ()
    keep_names: bool = False
    separator: str = ";"
    joins: Sequence[Path] = ()
    eligible: str | None = None

    @property
    def files(self) -> list[Path]:
        tables = self.preferences, self.priorities, self.capacities, self.lottery, self.pools, self.shared
        return [path for path in (self.file, *tables, *self.joins) if path]

    @property
    def names_columns(self) -> bool:
        """Whether any option names a column of the table of applications."""
        lists = self.applicant_column, self.institution_columns, self.rank_column, self.choice_columns
        return any((*lists, self.priority, self.group_columns, self.keep_last, self.where, self.joins, self.eligible))

    @property
    def settles_ties(self) -> bool:
        return bool(self.lottery or self.ties) or self.seed is not None

    def ignores(self, column: str) -> bool:
        return any(folded(name) == folded(column) for name in self.ignore_columns)

    def listed(self, cell: str, known: Collection[str], unlisted: Collection[str]) -> list[str]:
        """The names that one cell of a list holds."""
        return [name for name in names_in(cell, known, self.separator) if name not in unlisted]


@dataclass
class Draft:
    options: ImportOptions
    files: Files
    preferences: SideLists = field(default_factory=SideLists)
    priorities: SideLists = field(default_factory=SideLists)
    capacities: dict[str, Any] = field(default_factory=dict[str, Any])
    extras: dict[str, Any] = field(default_factory=dict[str, Any])  # The market file's other keys, such as "lottery".
    turns: Entries | None = None  # One order of all the applicants, if the rule of priority gives one.
    # By institution and applicant, the values that gave her priority there; lower is better. It is filled only when
    # a rule ranks each institution's applicants separately, and is used to order the applicants for shared seats.
    priority_keys: dict[str, dict[str, Key]] = field(default_factory=dict[str, dict[str, Key]])
    # The other columns of the table of capacities, by header, each with its cell for each institution.
    seat_columns: dict[str, dict[str, str]] = field(default_factory=dict[str, dict[str, str]])
    unused: dict[str, str] = field(default_factory=dict[str, str])  # A warning for each of them, until it is used.
    problems: Problems = field(default_factory=Problems)

    @property
    def read(self) -> list[str]:
        return self.files.read

    @property
    def warnings(self) -> list[str]:
        return self.files.warnings

    def grid_for(self, part: str, path: Path, content: tuple[str, str] | bytes | None = None) -> Grid:
        """The grid that holds this part of the market, such as "priorities" or "lottery"."""

        def is_for(grid: Grid) -> bool:
            by_its_own_word = part in ("lottery", "pools", "shared")
            return part in grid.sheet.casefold() if by_its_own_word else header_words.part(grid.sheet) == part

        grids = self.files.grids_in(path, content)
        titled = list(filter(is_for, grids))
        if len(titled) == 1 and part != "preferences":  # --sheet is then meant for another part.
            grids = [grid for grid in grids if grid in titled or not self.files.is_named(grid)]
        if self.options.joins and part == "preferences":  # Each --sheet after the first is then for a --join.
            later = set(map(folded, self.options.sheets[1:]))
            grids = [grid for grid in grids if folded(grid.sheet) not in later or grid in titled] or grids
        return self.files.choose(grids, part, is_for)

    def place_of(self, name: str) -> str:
        """The file and line at which a name first appears."""
        parts = set(name.split(JOINED_BY))
        for grid in self.files.grids:
            for line, row in zip(grid.lines, grid.rows, strict=True):
                if name in (cells := {*row, *map(as_name, row)}) or parts <= cells:
                    return f"{grid.source}: line {line}"
        return self.files.grids[-1].source

    def require(self, place: str, name: str, known: Collection[str], role: str, advice: str = "") -> bool:
        """Whether the name is known. If not, records a problem, with a likely spelling or else the `advice`."""
        if name not in known:
            self.problems.add(place, f"{quoted(name)} is not {role}{suggestion(name, known) or advice}")
        return name in known

    def warn_of(self, names: Collection[str], what: str, source: str = "") -> None:
        """Warns with a count and the first few names, if there are any: "2 applicants list nothing: ana, bo".

        Brackets in `what` hold the singular and the plural, as in "applicant[/s] list[s/] nothing".
        """
        if names:
            words = re.sub(r"\[(\w*)/(\w*)\]", r"\1" if len(names) == 1 else r"\2", what)
            self.warnings.append(f"{source}{': ' if source else ''}{len(names):,} {words}: {listing(names, 5)}")

    def warn_of_repeats(self, source: str, owners: Iterable[str]) -> None:
        self.warn_of(
            dict.fromkeys(owners), "list[/s] repeat[s/] a choice, which counts only at its best position", source
        )
