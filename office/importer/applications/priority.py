"""`--priority`: each institution's order, from columns that are compared in turn.

Gives every institution one order of the applicants.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ....spec.text.errors import BadInput, Doubt
from ....spec.text.quoting import counted, listing, quoted, suggestion
from ...tables import header_words, values
from ...tables.columns import HeadedTable
from ...tables.grid import names_in
from ...tables.values import Entries, Key, flat, is_number, noise, ordered
from ..draft import Draft
from .applicants import Applications

_ENDS = ("high", "low", "here")


class Criterion(NamedTuple):
    name: str
    end: str


def parse(rule: str) -> list[Criterion]:
    """A column's name may hold a comma or a colon."""
    criteria: list[Criterion] = []
    pending = ""
    for part in rule.split(","):
        name, colon, end = (pending + part).rpartition(":")
        if colon and name.strip() and end.strip().casefold() in _ENDS:
            criteria.append(Criterion(name.strip(), end.strip().casefold()))
            pending = ""
        else:
            pending += f"{part},"
    if pending.strip(", ") or not criteria:
        raise BadInput(
            f"--priority: {quoted(pending.rstrip(','))} needs its better end, as in sibling:high,lottery:low"
        )
    return criteria


@dataclass(frozen=True)
class Column:
    """One of the rule's, with the lower value the better."""

    how: str
    worth: Sequence[float | None]  # For each row. None is unlisted.
    places: Sequence[Collection[str]] | None = None  # For each row: the only institutions at which it counts.
    is_flag: bool = False

    def at(self, row: int, h: str) -> float | None:
        return self.worth[row] if self.places is None or h in self.places[row] else 0


def _institutions_in(cell: str, institutions: Collection[str]) -> frozenset[str]:
    if cell not in institutions and (values.flags([cell]) == {cell: False} or header_words.is_unmatched(cell)):
        return frozenset()
    by_commas = names_in(cell.replace(",", ";"), ())
    is_a_list = cell not in institutions and all(h in institutions for h in by_commas)
    return frozenset(by_commas if is_a_list else names_in(cell, institutions))


def _places(table: HeadedTable, column: int, end: str, institutions: Collection[str], draft: Draft) -> Column | None:
    """Where its cells name institutions, as a sibling's school does."""
    cells = table.names(column)
    named = {cell: _institutions_in(cell, institutions) for cell in set(cells)}
    if end != "here":
        filled = [cell for cell, names in named.items() if names]
        if not any(named[cell] <= set(institutions) and not is_number(cell) for cell in filled):
            could_be = all(cell in institutions for cell in filled) and header_words.is_about_a_place(
                table.header[column]
            )
            if could_be and not draft.options.keep_names:
                doubt = "could hold numbers, or the institutions at which it counts; write :here for those"
                raise Doubt(f"{table.grid.source}: column {table.label(column)} {doubt}", ["--keep-names"])
            return None
    for cell, names in named.items():
        for h in () if draft.options.keep_names else sorted(names.difference(institutions)):
            cause = f"{quoted(h)} is not an institution{suggestion(h, institutions) or '.'}"
            doubt = f"{table.place(cells.index(cell), column)}: {cause} With --keep-names, such a name counts nowhere"
            raise Doubt(doubt, ["--keep-names"])
    worth = [1 if end == "low" else -1] * len(cells)
    how = f"{'last' if end == 'low' else 'first'} at the institutions that it names"
    return Column(how, worth, [named[cell] for cell in cells])


def _column(found: Applications, criterion: Criterion, institutions: Collection[str], draft: Draft) -> Column:
    table, options = found.table, draft.options
    column, sign = table.column(criterion.name, "--priority"), 1 if criterion.end == "low" else -1
    texts = table.texts(column)
    unlisted = {*options.unacceptable_priority, *([""] if options.priority_column else ())}
    distinct = set(texts) - unlisted
    flags = values.flags(distinct if options.priority_column else distinct | {""})
    is_a_rank = (
        sign > 0 and distinct <= {"", "0", "1"} and distinct != {""}
    )  # Then an empty cell might be meant as the worst.
    if flags is not None and criterion.end != "here" and not is_a_rank:
        worth = [sign * flags[text] if text in flags else None for text in texts]
        return Column(f"{'no' if sign > 0 else 'yes'} first", worth, is_flag=True)
    if by_place := _places(table, column, criterion.end, institutions, draft):
        return by_place
    if any(text.casefold() in ("yes", "no", "true", "false") for text in distinct):
        odd = next(at for at, text in enumerate(texts) if text in distinct and values.flags([text]) is None)
        raise BadInput(f"{table.place(odd, column)}: {quoted(texts[odd])} is no flag, as others in its column are")
    if distinct - {""} and not any(char.isdigit() for text in distinct for char in text):
        cause = f"holds words, such as {quoted(max(distinct))}; give it numbers, or have a flag column for each word"
        raise BadInput(f"{table.grid.source}: column {table.label(column)} {cause}")
    first, *others = values.readings(distinct - {""}, table.grid.decimal_mark)
    numbers = {text: value for text, value in first.items() if not isinstance(value, str)}
    if any(sorted(numbers, key=other.__getitem__) != sorted(numbers, key=numbers.__getitem__) for other in others):
        raise BadInput(f"{table.place(0, column)}: is the day first, or the month? Write dates as YYYY-MM-DD")
    for at, text in enumerate(texts) if len(numbers) < len(distinct) else ():
        if text in distinct and text not in numbers and (text or found.lists[found.who[at]]):
            advice = "is empty; fill it in, or give --unacceptable-priority '' if that means unlisted"
            draft.problems.add(table.place(at, column), f"{quoted(text)} {first[text]}" if text else advice)
    if options.round is not None:
        numbers = {text: round(value, options.round) for text, value in numbers.items()}
    if close := noise([value for value in numbers.values() if abs(value) % 1 > 0 and abs(value) < 1e9]):
        draft.warnings.append(f"{table.grid.source}: {close[0]} and {close[1]} differ only by noise; see --round")
    signed = {text: sign * value for text, value in numbers.items()}
    return Column(f"{'lowest' if sign > 0 else 'highest'} first", [signed.get(text) for text in texts])


def _is_her_own(column: Column, who: Sequence[str], first_row: Mapping[str, int]) -> bool:
    """The same in all of her rows. For a flag, that must show in someone who has it at two institutions."""
    cells = column.places or column.worth
    if any(cell != cells[first_row[a]] for a, cell in zip(who, cells, strict=True)):
        return False
    if column.places is not None:
        return True
    telling = [at for at, worth in enumerate(column.worth) if worth or not column.is_flag]
    return not telling or any(first_row[who[at]] != at for at in telling)


def _key(columns: Sequence[Column], row: int, h: str) -> Key | None:
    key = tuple([column.at(row, h) for column in columns])
    return None if None in key else key  # pyright: ignore[reportReturnType]


def _by_pair(found: Applications, columns: Sequence[Column], draft: Draft) -> None:
    assert found.where is not None
    listed = {a: set(flat(entries)) for a, entries in found.lists.items()}
    for row, (a, h) in enumerate(zip(found.who, found.where, strict=True)):
        key = _key(columns, row, h) if h in listed[a] else None
        if key is not None and draft.standing[h].setdefault(a, key) != key:
            draft.problems.add(
                found.table.place(row), f"{quoted(a)} has other values for {quoted(h)} in an earlier row"
            )


def apply(criteria: Sequence[Criterion], found: Applications, institutions: Collection[str], draft: Draft) -> None:
    columns = [_column(found, criterion, institutions, draft) for criterion in criteria]
    draft.problems.stop_if_any()
    for criterion, column in zip(criteria, columns, strict=True):
        if unlisted := [
            a for a, worth in zip(found.who, column.worth, strict=True) if worth is None and found.lists[a]
        ]:
            rows = f"{quoted(criterion.name)} leaves {counted(len(unlisted), 'row')} unlisted"
            draft.warnings.append(f"{found.table.grid.source}: {rows}, of {listing(dict.fromkeys(unlisted), 5)}")
    first_row: dict[str, int] = {}
    for at, a in enumerate(found.who):
        first_row.setdefault(a, at)
    rule = ", then ".join(f"{quoted(it.name)} ({column.how})" for it, column in zip(criteria, columns, strict=True))
    by_pair = [
        criterion.name
        for criterion, column in zip(criteria, columns, strict=True)
        if found.where is not None and not _is_her_own(column, found.who, first_row)
    ]
    whom = f"only those who list it, since {listing(map(quoted, by_pair))} may differ from one application to the next"
    draft.read.append(f"priority: {rule}; each institution ranks {whom if by_pair else 'everyone'}")
    if not by_pair and all(column.places is None for column in columns):
        keys = {a: key for a, row in first_row.items() if (key := _key(columns, row, "")) is not None}
        draft.turns = ordered(keys, "ranks")
        rank_everyone(draft.turns, institutions, draft)
        return
    draft.standing = {h: {} for h in institutions}
    if by_pair:
        _by_pair(found, columns, draft)
    else:
        is_whole = fits_whole(institutions, draft)
        for a, row in first_row.items():
            for h in institutions if is_whole else flat(found.lists[a]):
                if (key := _key(columns, row, h)) is not None:
                    draft.standing[h][a] = key
    draft.priorities = {h: ordered(keys, "ranks") for h, keys in draft.standing.items()}


_MOST_PAIRS = 5_000_000


def fits_whole(institutions: Collection[str], draft: Draft) -> bool:
    if len(draft.preferences) * len(institutions) <= _MOST_PAIRS:
        return True
    draft.warnings.append(
        "at this size, each institution lists only those who list it; menus then hold only her own choices"
    )
    return False


def rank_everyone(order: Entries, institutions: Collection[str], draft: Draft) -> None:
    if fits_whole(institutions, draft):
        draft.priorities = dict.fromkeys(institutions, order)
        return
    keys = {a: (at,) for at, tier in enumerate(order) for a in flat([tier])}
    draft.standing = {h: {} for h in institutions}
    for a, entries in draft.preferences.items():
        for h in flat(entries):
            if a in keys and h in draft.standing:
                draft.standing[h][a] = keys[a]
    draft.priorities = {h: ordered(row, "ranks") for h, row in draft.standing.items()}


def tie_everyone(institutions: Collection[str], draft: Draft) -> None:
    draft.read.append("no priorities are given, so everyone ties at every institution")
    rank_everyone(ordered(dict.fromkeys(draft.preferences, 0), "ranks"), institutions, draft)
