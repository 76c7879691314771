"""Works out how a grid holds one side's lists: it lists every way in which it could, and then picks one.

The owner of a list is the agent whose list it is. In each of the four layouts below, ana prefers north to south:

    rows               columns        pairs           matrix
    ana,north,south    ana,bo         ana,north,1     ,north,south
    bo,south           north,south    ana,south,2     ana,1,2
                       south          bo,south,1      bo,,1

There are several candidates for a layout, since the table may have titles above it or a header, and pairs or a matrix
may be read from either side.

`choose_layouts` takes the layout of each table under which the names on the two sides agree:

    preferences        priorities
    ana,north,south    north,bo,ana
    bo,south           south,ana,bo

Read by rows, every name that one table lists owns a list in the other. Read by columns, "ana" would list "bo", who is
not an institution. So both are read by rows.

Among equally good fits, the options and the headers decide. If two perfect fits remain and give different lists, the
user is asked. If nothing fits, the nearest is returned, so that the caller can name the cells that are wrong.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations, product
from typing import NamedTuple

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import listing
from . import header_words
from .grid import Grid, as_name, cell_at, folded, names_in
from .values import is_number

_MOST_TITLES = 8  # Every possible start of the table multiplies the candidates, so only the top few rows are tried.
Listed = Callable[[str], list[str]]  # Gives the names that one cell of a list holds.


class Line(NamedTuple):
    """One owner's list or, in the layout `pairs`, one entry of it."""

    place: str
    owner: str
    names: Sequence[str]
    numbers: Sequence[str] | None = None  # One for each name, in `pairs` and `matrix`.


@dataclass(frozen=True)
class CandidateLayout:
    """One way to read a grid, with the lists that it would give."""

    grid: Grid
    layout: str  # "rows", "columns", "pairs" or "matrix".
    lines: list[Line]
    titles: list[list[str]]  # The rows above the table, which are skipped.
    header: list[str] | None = None  # The row that is read as labels, not as names.
    flipped: bool = False  # The owners are a matrix's columns, or the second name of each pair.
    label: str = ""  # The header above the owners' names or, if flipped, above the names that they list.
    number_label: str = ""
    flaws: int = 0  # How many names a matrix repeats along its listed side.
    ignored: list[str] = field(default_factory=list[str])
    priority_cells: list[str] | None = None  # The cell of --priority-column for each line.

    @cached_property
    def owners(self) -> dict[str, None]:
        return dict.fromkeys(line.owner for line in self.lines)

    @cached_property
    def named(self) -> dict[str, None]:
        """Every name that is on any list."""
        return {name: None for line in self.lines for name in line.names}

    @property
    def has_numbers(self) -> bool:
        return self.lines[0].numbers is not None

    def describe(self) -> str:
        shape = {
            "rows": "a row for each list",
            "columns": "a column for each list",
            "pairs": f"pairs, with the list's owner {'second' if self.flipped else 'first'}",
            "matrix": f"a matrix, with a {'column' if self.flipped else 'row'} for each list",
        }[self.layout]
        above = [*(("title", title) for title in self.titles), ("header", self.header)]
        skipped = [f'skipped the {kind} "{", ".join(row)[:50]}"' for kind, row in above if row]
        ignored = [f'ignored column "{name}"' for name in self.ignored]
        return "; ".join([self.grid.how, shape, *skipped, *ignored])


def starts(rows: list[list[str]]) -> range:
    """The rows at which the table may start. Titles come first, and fill fewer cells than the rows below them."""
    filled = [sum(map(bool, row)) for row in rows[:200]]  # A sample is enough to see how wide the table is.
    first_full = next((at for at, cells in enumerate(filled[:_MOST_TITLES]) if cells > min(2, max(filled) - 1)), 0)
    return range(first_full + 1)


def candidate_layouts(
    grid: Grid,
    *,
    ignore: Collection[str] = (),
    priority_column: str | None = None,
    spelling: Mapping[str, str] = {},
    listed: Listed = names_in,
) -> Iterator[CandidateLayout]:
    """Every candidate. `spelling` restores the letter case of names in the first row, which may be in capitals."""

    def respelled(cell: str) -> str:
        return spelling.get(as_name(cell)) or spelling.get(as_name(cell).casefold()) or as_name(cell)

    table = [list(map(str.strip, row)) for row in grid.rows]
    unwanted = {folded(name) for name in [*ignore, *filter(None, [priority_column])]}
    for start in starts(table):
        rows = table[start:]
        places = [f"line {line}" for line in grid.lines[start:]]
        headings = list(map(folded, rows[0]))
        priority_cells = None
        if priority_column:
            if (wanted := folded(priority_column)) not in headings:
                continue
            priority_cells = [cell_at(row, headings.index(wanted)) for row in rows[1:]]
        ignored = [cell for cell in rows[0] if folded(cell) in unwanted - {folded(priority_column or "")}]
        dropped = {at for at, heading in enumerate(headings) if heading in unwanted}
        if dropped:
            rows = [[cell for at, cell in enumerate(row) if at not in dropped] or [""] for row in rows]
        template = CandidateLayout(grid, "", [], table[:start], ignored=ignored, priority_cells=priority_cells)
        found = [*_rows(template, rows, places, listed), *_pairs(template, rows, places)]
        for candidate in [*found, *_columns_and_matrices(template, rows, places, respelled, listed)]:
            # If an option named a column by its header, the first row cannot also be somebody's list.
            needs_header = priority_column or (dropped and candidate.layout in ("rows", "pairs"))
            has_header = candidate.header is not None or (candidate.layout == "matrix" and not candidate.flipped)
            if candidate.lines and (has_header or not needs_header):
                yield candidate


def _rows(
    template: CandidateLayout, rows: list[list[str]], places: list[str], listed: Listed
) -> Iterator[CandidateLayout]:
    def lines(rows: list[list[str]]) -> list[Line]:
        placed = zip(places, rows, strict=True)
        return [Line(place, as_name(row[0]), [x for cell in row[1:] for x in listed(cell)]) for place, row in placed]

    yield replace(template, layout="rows", lines=(plain := lines(rows)))
    if (order := header_words.in_order_of_choice(rows[0])) and order != sorted(order):
        rows = [[*(cell_at(row, at) for at in order), *row[len(order) :]] for row in rows]
        plain = lines(rows)
    yield replace(template, layout="rows", lines=plain[1:], header=rows[0], label=rows[0][0])


def _pairs(template: CandidateLayout, rows: list[list[str]], places: list[str]) -> Iterator[CandidateLayout]:
    if max(map(len, rows)) != 3:
        return
    sample = rows[1:2000] or rows  # Enough to see which column is mostly numbers.
    numeric = [at for at in range(3) if 2 * sum(is_number(cell_at(row, at)) for row in sample) > len(sample)]
    labelled = [at for at in numeric if header_words.ranks_or_scores(cell_at(rows[0], at))]
    for number in (labelled or numeric)[-1:]:
        columns = [[cell_at(row, at) if at == number else as_name(cell_at(row, at)) for row in rows] for at in range(3)]
        for who, whom in permutations(at for at in range(3) if at != number):
            cells = zip(places, columns[who], columns[whom], columns[number], strict=True)
            lines = [Line(at, a, (b,), (value,)) if b else Line(at, a, (), ()) for at, a, b, value in cells]
            plain = replace(template, layout="pairs", lines=lines, flipped=who > whom)
            yield plain
            label, number_label = cell_at(rows[0], min(who, whom)), columns[number][0]
            yield replace(plain, lines=lines[1:], header=rows[0], label=label, number_label=number_label)


def _columns_and_matrices(
    template: CandidateLayout, rows: list[list[str]], places: list[str], respelled: Callable[[str], str], listed: Listed
) -> Iterator[CandidateLayout]:
    """The layouts whose first row holds names."""
    width, body = max(map(len, rows)), rows[1:]
    if width * len(rows) > 20 * sum(map(len, rows)) + 10**6:  # Too ragged for columns, and costly to pad.
        return
    top = [respelled(cell_at(rows[0], at)) for at in range(width)]
    columns = [[cell_at(row, at) for row in body] for at in range(width)]
    lines = [Line(f"column {at + 1}", top[at], [x for c in columns[at] for x in listed(c)]) for at in range(width)]
    lines = [line for line in lines if line.owner or line.names]
    yield replace(template, layout="columns", lines=lines)
    if body and all(map(header_words.is_position, [rows[0][0], *columns[0]])):
        yield replace(template, layout="columns", lines=lines[1:], ignored=[*template.ignored, rows[0][0]])
    values = {cell for column in columns[1:] for cell in column if cell}
    if 2 * sum(map(is_number, values)) < len(values) or not values:
        return
    # A matrix that was written by R has no corner cell, so its first row is one cell short.
    corner, heads = (rows[0][0], top[1:]) if len(rows[0]) == width else ("", top[:-1])
    kept = [at for at, head in enumerate(heads) if head or any(columns[at + 1])]
    heads, names = [heads[at] for at in kept], [as_name(cell) for cell in columns[0]]
    matrix = replace(template, layout="matrix", label=corner)
    named_rows = zip(places[1:], names, body, strict=True)
    by_row = [Line(place, name, heads, [cell_at(row, k + 1) for k in kept]) for place, name, row in named_rows]
    yield replace(matrix, lines=by_row, flaws=len(heads) - len(set(heads)))
    by_column = [Line(f"column {k + 2}", head, names, columns[k + 1]) for k, head in zip(kept, heads, strict=True)]
    yield replace(matrix, lines=by_column, flipped=True, flaws=len(names) - len(set(names)))


Layouts = tuple[CandidateLayout, ...]  # That of the preferences, and then that of the priorities if there are any.


class Hints(NamedTuple):
    """What the options and the table of capacities say about the layout."""

    layout: str | None
    rows: str | None
    numbers: str | None
    seated: Collection[str] | None  # The institutions in the table of capacities, if there is one.


def misfit(candidate: CandidateLayout, known: Collection[str], listed: Collection[str]) -> float:
    """How badly a candidate fits the other side's owners (`known`) and the names that they list. 0 is a perfect fit."""
    unknown = sum(name not in known for name in candidate.named)
    repeated = 0 if candidate.layout == "pairs" else len(candidate.lines) - len(candidate.owners)
    flaws = candidate.flaws + repeated + ("" in candidate.owners)
    for row in [*candidate.titles, candidate.header or []]:  # A skipped row must not be somebody's list.
        rest = [cell for cell in row[1:] if cell]
        labels = not row or (header_words.is_heading(row[0]) and row[0] not in listed)
        flaws += not labels and (row[0] in listed or any(cell in known for cell in rest))
    first = candidate.lines[0]
    if candidate.layout in ("rows", "pairs") and candidate.header is None and first.owner not in listed:
        flaws += header_words.is_heading(first.owner) or not first.names  # A header or a title, taken for a person.
    if candidate.layout == "columns":
        flaws += not candidate.named
        never_listed = [owner for owner in candidate.owners if owner and owner not in listed]
        flaws += sum(header_words.is_heading(owner) or header_words.is_choice(owner) for owner in never_listed)
    return unknown / (len(candidate.named) or 1) + flaws / (len(candidate.owners) + 1)


def _best(options: Sequence[Layouts], key: Callable[[Layouts], tuple[float, ...]]) -> list[Layouts]:
    keys = [key(option) for option in options]
    return [option for option, value in zip(options, keys, strict=True) if value == max(keys)]


def _says_owner(candidate: CandidateLayout, side: str) -> int:
    """1 if the header agrees that this side owns the lists, -1 if it disagrees, and 0 if it does not say."""
    said = header_words.side(candidate.label)
    return 0 if said is None or candidate.layout == "rows" else 1 if (said == side) != candidate.flipped else -1


def _as_told(candidate: CandidateLayout, side: str, hints: Hints) -> bool:
    """Whether the candidate agrees with --rows."""
    return candidate.layout != "matrix" or hints.rows is None or (hints.rows == side) != candidate.flipped


def _evidence(option: Layouts, hints: Hints) -> tuple[int, ...]:
    """What speaks for these candidates, among those whose names fit equally well. The weightiest comes first."""
    sides = ("applicants", "institutions")
    both = len(option) == 2
    as_laid_out = sum(candidate.layout == hints.layout for candidate in option)
    rows_as_told = sum(_as_told(candidate, side, hints) for candidate, side in zip(option, sides, strict=False))
    uses_numbers = both and bool(hints.numbers) and any(candidate.has_numbers for candidate in option)
    all_have_seats = both and len(option[1].owners) <= len(hints.seated or ())
    as_headed = sum(map(_says_owner, option, sides))
    owners_first = -sum(candidate.flipped for candidate in option if candidate.layout == "pairs")
    # Each table has its own side down its rows, and the two sides' names differ.
    natural = not any(candidate.flipped for candidate in option) and option[0].owners.keys() != option[-1].owners.keys()
    few_titles = -sum(len(candidate.titles) for candidate in option)
    return as_laid_out, rows_as_told, uses_numbers, all_have_seats, as_headed, owners_first, natural, few_titles


def _content(candidates: Sequence[CandidateLayout]) -> object:
    return [[(line.owner, tuple(line.names), line.numbers) for line in candidate.lines] for candidate in candidates]


def choose_layouts(
    preferences: Sequence[CandidateLayout], priorities: Sequence[CandidateLayout] | None, hints: Hints
) -> Layouts:
    """The layout of the preferences, followed by that of the priorities if there are any."""
    seated = hints.seated

    def badness(option: Layouts) -> float:
        if len(option) == 1:
            named = [name for name in option[0].named if not header_words.is_choice(name)] if seated is None else seated
            return misfit(option[0], set(named), ())
        applicants, institutions = option
        # An institution that lists nobody has no row among pairs, but it has seats.
        known = {*institutions.owners, *(seated or ())} if institutions.layout == "pairs" else institutions.owners
        unknown = sum(name not in known for name in seated) / len(seated) if seated else 0
        of_applicants = misfit(applicants, known, institutions.named)
        of_institutions = misfit(institutions, applicants.owners, applicants.named)
        return of_applicants + of_institutions + unknown

    allowed = [candidate for candidate in preferences if _as_told(candidate, "applicants", hints)]
    tables = [allowed] if priorities is None else [allowed, priorities]
    options = [o for o in product(*tables) if hints.layout is None or any(r.layout == hints.layout for r in o)]
    if not options:
        raise BadInput(f"{preferences[0].grid.source}: cannot be read as {hints.layout or 'a table'}; see --layout")
    options = _best(options, lambda option: (-badness(option),))
    fits = badness(options[0]) == 0
    options = _best(options, lambda option: _evidence(option, hints))
    rival = next((option for option in options[1:] if _content(option) != _content(options[0])), None)
    if fits and rival:
        ours, other = next((a, b) for a, b in zip(options[0], rival, strict=True) if _content([a]) != _content([b]))
        layouts = list(dict.fromkeys([ours.layout, other.layout]))
        if layouts == ["matrix"]:
            doubt = f"{ours.grid.source}: its rows could be the applicants or the institutions; say which with --rows"
            raise Doubt(doubt, ["--rows", "applicants"], ["--rows", "institutions"])
        doubt = f"{ours.grid.source}: can be read in two ways ({listing(layouts)})"
        if len(layouts) == 1:
            raise Doubt(f'{doubt}; head its first column "name", to show which row is the header', without=["--layout"])
        raise Doubt(f"{doubt}; say which with --layout", *(["--layout", it] for it in layouts), without=["--layout"])
    return options[0]
