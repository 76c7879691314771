"""A market on its way in: the options of `import`, and what has been read so far."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..text.errors import Problems
from ..text.quoting import listing, quoted, suggestion
from .numbers import Entries


@dataclass(frozen=True)
class Options:
    file: Path | None = None
    preferences: Path | None = None
    priorities: Path | None = None
    capacities: Path | None = None
    layout: str | None = None
    numbers: str | None = None
    rows: str | None = None
    unacceptable: str | None = None
    unacceptable_priority: str | None = None
    priority_column: str | None = None
    ignore_columns: Collection[str] = ()
    round: int | None = None
    ties: str | None = None
    lottery: Path | None = None
    seed: int | None = None
    per_institution: bool = False
    encoding: str | None = None
    glasgow: str | None = None

    def ignores(self, column: str) -> bool:
        return any(name.strip().casefold() == column.casefold() for name in self.ignore_columns)


@dataclass
class Draft:
    options: Options
    preferences: dict[str, Entries] = field(default_factory=dict[str, Entries])
    priorities: dict[str, Entries] = field(default_factory=dict[str, Entries])
    capacities: dict[str, Any] = field(default_factory=dict[str, Any])
    orders: dict[str, Any] = field(default_factory=dict[str, Any])  # The market file's other keys, such as "lottery".
    turns: Entries | None = None  # The order for `sd`, where a priority column gives one.
    read: list[str] = field(default_factory=list[str])  # How each file was read.
    warnings: list[str] = field(default_factory=list[str])
    problems: Problems = field(default_factory=Problems)

    def require(self, place: str, name: str, known: Collection[str], role: str, advice: str = "") -> bool:
        if name not in known:
            self.problems.add(place, f"{quoted(name)} is not {role}{suggestion(name, known) or advice}")
        return name in known

    def warn_of_repeats(self, source: str, owners: Iterable[str]) -> None:
        if owners := list(dict.fromkeys(owners)):
            self.warnings.append(
                f"{source}: {len(owners)} lists repeat a choice, which keeps its first place: {listing(owners, 5)}"
            )
