"""Which columns hold the applicants and their choices: those that options name, or that a header leaves in no doubt."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain

from ....spec.text.errors import BadInput, Doubt
from ...tables import header_words
from ...tables.columns import HeadedTable
from ...tables.grid import as_name
from ..draft import ImportOptions

_IN_BRACKETS = re.compile(r"(?s)(.*?)\s*\[(.+)\]")
_MOST_REMEDIES = 4


@dataclass(frozen=True)
class Roles:
    """A row is one application, with `institution` and `rank`; or one applicant, with `choices` or a `grid`."""

    applicant: int
    institution: Sequence[int] = ()
    rank: Sequence[int] = ()
    choices: Sequence[int] = ()
    grid: Sequence[int] = ()  # A form's question for each institution, which is named in square brackets.

    @property
    def columns(self) -> list[int]:
        return [self.applicant, *self.institution, *self.rank, *self.choices, *self.grid]

    def options(self, table: HeadedTable) -> list[str]:
        named = {"applicant": [self.applicant], "institution": self.institution, "rank": self.rank}
        named["choice"] = [*self.choices, *self.grid]
        return list(chain(*((f"--{role}-column", table.option(at)) for role in named for at in named[role])))


def in_brackets(label: str) -> str | None:
    found = _IN_BRACKETS.fullmatch(label)
    return as_name(found[2]) if found and not header_words.is_choice(found[2]) else None


def _grids(table: HeadedTable, free: Collection[int]) -> list[list[int]]:
    questions: dict[str, list[int]] = {}
    for at in free:
        if in_brackets(table.header[at]):
            questions.setdefault(table.header[at].partition("[")[0], []).append(at)
    return [columns for question, columns in questions.items() if len(columns) > 1 or header_words.is_wish(question)]


def _place(label: str) -> int | None:
    found = _IN_BRACKETS.fullmatch(label)
    return header_words.place(found[2]) if found else header_words.place(label)


def _by_place(table: HeadedTable, free: Collection[int]) -> list[list[int]]:
    """Each series of numbered headers, such as "choice 1" and "choice 2", in the order of its numbers."""
    places = {at: number for at in free if (number := _place(table.header[at])) is not None}
    if len(set(places.values())) == len(places):
        return [sorted(places, key=places.__getitem__)] if places else []
    series: dict[str, list[int]] = {}
    for at in sorted(places, key=places.__getitem__):
        series.setdefault(re.sub(r"\d+(st|nd|rd|th)?", "", table.header[at]), []).append(at)
    return [columns for columns in series.values() if len({places[at] for at in columns}) == len(columns)]


def _shapes(table: HeadedTable, options: ImportOptions, who: int, free: Sequence[int]) -> list[Roles]:
    header = table.header
    choices = [table.column(name, "--choice-column") for name in options.choice_columns]
    if choices:
        is_grid = all(in_brackets(header[at]) for at in choices)
        return [Roles(who, grid=choices) if is_grid else Roles(who, choices=choices)]
    key = [table.column(name, "--institution-column") for name in options.institution_columns]
    ranks = [table.column(options.rank_column, "--rank-column")] if options.rank_column else []
    if not (key or ranks):
        wide = [Roles(who, grid=columns) for columns in _grids(table, free)]
        if wide := wide + [Roles(who, choices=columns) for columns in _by_place(table, free)]:
            return wide
    wishes = [at for at in free if header_words.is_wish(header[at]) and not header_words.is_fact(header[at])]
    keys = [key] if key else [[at] for at in free if header_words.is_placement(header[at])]
    long = [Roles(who, columns, [at]) for columns in keys for at in ranks or wishes if at not in columns]
    return long or ([] if key or ranks else [Roles(who, choices=[at]) for at in wishes])


def candidates(table: HeadedTable, options: ImportOptions, taken: Collection[int]) -> list[Roles]:
    """`taken` are the columns that other options name."""
    header = table.header
    named = [*options.choice_columns, *options.institution_columns, options.rank_column or ""]
    claimed = {*taken, *(at for name in named if name for at in table.named(name))}
    free = [at for at in range(len(header)) if at not in claimed and not options.ignores(header[at])]
    if options.applicant_column:
        people = [table.column(options.applicant_column, "--applicant-column")]
    else:
        others = [at for at in free if _place(header[at]) is None and not in_brackets(header[at])]
        people = [at for at in others if header_words.is_person(header[at])] or others
    return [roles for who in people for roles in _shapes(table, options, who, [at for at in free if at != who])]


def remedies(table: HeadedTable, found: Sequence[Roles]) -> list[list[str]]:
    return [roles.options(table) for roles in found[:_MOST_REMEDIES]]


NAMING = ("--applicant-column", "--institution-column", "--rank-column", "--choice-column")


def roles_of(table: HeadedTable, options: ImportOptions, taken: Collection[int]) -> Roles:
    if options.choice_columns and (options.institution_columns or options.rank_column):
        raise BadInput("--choice-column is for a row for each applicant, and cannot go with a row for each application")
    found, source = candidates(table, options, taken), table.grid.source
    if len(found) != 1:
        ways = "--applicant-column, and either --choice-column or --institution-column and --rank-column"
        doubt = f"{source}: which of the columns {table.labels(range(len(table.header)))} hold the lists? Give {ways}"
        raise Doubt(doubt, *remedies(table, found), without=NAMING)
    columns = found[0].columns
    if twice := [at for at in dict.fromkeys(columns) if columns.count(at) > 1]:
        raise BadInput(f"{source}: the column {table.labels(twice)} is named twice")
    return found[0]
