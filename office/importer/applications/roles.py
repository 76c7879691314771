"""Finds the columns that hold the applicants and their choices, from the options and the headers.

There are three shapes. In each of these, ana prefers north to south:

    student,school,rank     student,1st,2nd     student,Rank [north],Rank [south]
    ana,north,1             ana,north,south     ana,1,2
    ana,south,2

Every assignment of roles that fits is listed. Unless there is exactly one, the user is asked.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ....spec.text.errors import BadInput, Doubt
from ...tables import header_words
from ...tables.grid import as_name
from ...tables.table import Table
from ..draft import ImportOptions

_IN_BRACKETS = re.compile(r"(?s)(.*?)\s*\[(.+)\]")
_MOST_REMEDIES = 4  # Each is printed as a whole command, and names several columns.
_NAMING_OPTIONS = ("--applicant-column", "--institution-column", "--rank-column", "--choice-column")


@dataclass(frozen=True)
class Roles:
    """The columns that hold the lists: `applicant`, with either `institution` and `rank`, or `choices`, or `grid`."""

    applicant: int
    institution: Sequence[int] = ()
    rank: Sequence[int] = ()
    choices: Sequence[int] = ()
    grid: Sequence[int] = ()  # A form's columns of ranks, each with an institution's name in square brackets.

    @property
    def columns(self) -> list[int]:
        return [self.applicant, *self.institution, *self.rank, *self.choices, *self.grid]

    def options(self, table: Table) -> list[str]:
        """The words of a command line that would name these columns."""
        named = {"applicant": [self.applicant], "institution": self.institution, "rank": self.rank}
        named["choice"] = [*self.choices, *self.grid]
        return [word for role in named for at in named[role] for word in (f"--{role}-column", table.option(at))]


def in_brackets(label: str) -> str | None:
    """The institution in a header such as "Rank the schools [North]". None for "Schools [1st choice]"."""
    found = _IN_BRACKETS.fullmatch(label)
    return as_name(found[2]) if found and not header_words.is_choice(found[2]) else None


def _grids(table: Table, free: Collection[int]) -> list[list[int]]:
    """For each question of a form, its columns that name an institution in brackets."""
    questions: dict[str, list[int]] = {}
    for at in free:
        if in_brackets(table.header[at]):
            questions.setdefault(table.header[at].partition("[")[0], []).append(at)
    return [
        columns for question, columns in questions.items() if len(columns) > 1 or header_words.is_preference(question)
    ]


def _choice_number(label: str) -> int | None:
    found = _IN_BRACKETS.fullmatch(label)
    return header_words.choice_number(found[2]) if found else header_words.choice_number(label)


def _numbered_series(table: Table, free: Collection[int]) -> list[list[int]]:
    """Each series of numbered headers, such as "choice 1" and "choice 2", in the order of its numbers."""
    numbers = {at: number for at in free if (number := _choice_number(table.header[at])) is not None}
    if len(set(numbers.values())) == len(numbers):
        return [sorted(numbers, key=numbers.__getitem__)] if numbers else []
    series: dict[str, list[int]] = {}
    for at in sorted(numbers, key=numbers.__getitem__):
        series.setdefault(re.sub(r"\d+(st|nd|rd|th)?", "", table.header[at]), []).append(at)
    return [columns for columns in series.values() if len({numbers[at] for at in columns}) == len(columns)]


def _shapes(table: Table, options: ImportOptions, who: int, free: Sequence[int]) -> list[Roles]:
    """The ways in which the `free` columns could hold the lists, if column `who` holds the applicants."""
    header = table.header
    choices = [table.column(name, "--choice-column") for name in options.choice_columns]
    if choices:
        is_grid = all(in_brackets(header[at]) for at in choices)
        return [Roles(who, grid=choices) if is_grid else Roles(who, choices=choices)]
    key = [table.column(name, "--institution-column") for name in options.institution_columns]
    ranks = [table.column(options.rank_column, "--rank-column")] if options.rank_column else []
    if not (key or ranks):
        wide = [Roles(who, grid=columns) for columns in _grids(table, free)]
        if wide := wide + [Roles(who, choices=columns) for columns in _numbered_series(table, free)]:
            return wide
    preferences = [
        at for at in free if header_words.is_preference(header[at]) and not header_words.is_background(header[at])
    ]
    keys = [key] if key else [[at] for at in free if header_words.is_placement(header[at])]
    long = [Roles(who, columns, [at]) for columns in keys for at in ranks or preferences if at not in columns]
    return long or ([] if key or ranks else [Roles(who, choices=[at]) for at in preferences])


def candidates(table: Table, options: ImportOptions, taken: Collection[int]) -> list[Roles]:
    """Every assignment of roles that fits. `taken` are the columns that other options name."""
    header = table.header
    named = [*options.choice_columns, *options.institution_columns, options.rank_column or ""]
    claimed = {*taken, *(at for name in named if name for at in table.fitting(name))}
    free = [at for at in range(len(header)) if at not in claimed and not options.ignores(header[at])]
    if options.applicant_column:
        people = [table.column(options.applicant_column, "--applicant-column")]
    else:
        others = [at for at in free if _choice_number(header[at]) is None and not in_brackets(header[at])]
        people = [at for at in others if header_words.is_person(header[at])] or others
    return [roles for who in people for roles in _shapes(table, options, who, [at for at in free if at != who])]


def remedies(table: Table, found: Sequence[Roles]) -> list[list[str]]:
    return [roles.options(table) for roles in found[:_MOST_REMEDIES]]


def roles_of(table: Table, options: ImportOptions, taken: Collection[int]) -> Roles:
    if options.choice_columns and (options.institution_columns or options.rank_column):
        others = "--institution-column or --rank-column, which are for a row for each application"
        raise BadInput(f"--choice-column is for a table with a row for each applicant, and cannot go with {others}")
    found = candidates(table, options, taken)
    if len(found) != 1:
        ways = "--applicant-column, and either --choice-column or --institution-column and --rank-column"
        labels = table.labels(range(len(table.header)))
        doubt = f"{table.source}: which of the columns {labels} hold the lists? Give {ways}"
        raise Doubt(doubt, *remedies(table, found), without=_NAMING_OPTIONS)
    columns = found[0].columns
    if twice := [at for at in dict.fromkeys(columns) if columns.count(at) > 1]:
        raise BadInput(f"{table.source}: the column {table.labels(twice)} is named twice")
    return found[0]
