"""Chooses the rows of the applications that count, by `--where` and `--keep-last`.

    sent,student,1st,status
    2026-01-05,ana,north,active
    2026-01-09,ana,north,withdrawn

`--where status=active` alone would keep ana's first row. With `--keep-last sent` she is left out, as her last word is a
withdrawal. Any other row that `--where` leaves out, such as a duplicate, does not replace an earlier one.
"""

from collections.abc import Sequence

from ....spec.text.errors import BadInput
from ....spec.text.quoting import counted, listing, quoted
from ...tables import header_words, values
from ...tables.grid import folded
from ...tables.table import Table
from ..draft import Draft
from .applicants import ranks_in
from .roles import Roles

Conditions = Sequence[tuple[str, str]]  # The column and the value of each --where.


def applicants_in(table: Table, column: int) -> list[str]:
    """Each row's applicant. Refuses a row that has none."""
    if "" in (who := table.names(column)):
        raise BadInput(f"{table.place(who.index(''), column)}: names no applicant; fill it in, or delete the row")
    return who


def rows_where(table: Table, conditions: Conditions, draft: Draft) -> list[int]:
    kept = table.rows_where(conditions)
    left_out = counted(len(table.rows) - len(kept), "row")
    draft.read.append(f"{table.source}: --where left out {left_out}, by {listing(dict(conditions))}")
    return kept


def that_count(whole: Table, roles: Roles, conditions: Conditions, draft: Draft) -> tuple[Table, list[str]]:
    """The rows that count, and the applicant of each."""
    rows = rows_where(whole, conditions, draft) if conditions else range(len(whole.rows))
    if not draft.options.keep_last:
        table = whole.only(rows) if conditions else whole
        return table, applicants_in(table, roles.applicant)
    column = whole.column(draft.options.keep_last, "--keep-last")
    withdrawn = _withdrawals(whole, rows, roles.applicant, column, conditions, draft)
    table = whole.only([*rows, *withdrawn])
    latest, who = _last_submissions(table, applicants_in(table, roles.applicant), column, draft)
    _require_whole_submissions(table, roles, who, latest)
    kept = [at for at in latest if at < len(rows)]
    staying = {who[at] for at in kept}
    gone = dict.fromkeys(a for a in who if a not in staying)
    draft.warn_of(gone, "applicant[/s] [is/are] left out, whose last submission is a withdrawal", table.source)
    return table.only(kept), [who[at] for at in kept]


def _withdrawals(
    table: Table, kept: Sequence[int], applicant: int, sent: int, conditions: Conditions, draft: Draft
) -> list[int]:
    """The dated rows, among those that --where left out, in which somebody who has a kept row withdraws."""
    who, times = list(map(folded, table.names(applicant))), table.texts(sent)
    staying = {who[at] for at in kept}
    others = [at for at in sorted(set(range(len(who))).difference(kept)) if who[at] in staying]
    columns = [table.column(name, "--where") for name, _ in conditions]
    said = [(table.header[column], table.texts(column)) for column in columns]
    found = [at for at in others if times[at] and any(header_words.withdraws(it, cells[at]) for it, cells in said)]
    unclear = [f"line {table.lines[at]}" for at in sorted(set(others).difference(found))]
    what = "row[/s] that --where left out belong[s/] to someone whose other rows still count, even if they are older"
    draft.warn_of(unclear, what, table.source)
    return found


def _require_whole_submissions(table: Table, roles: Roles, who: Sequence[str], kept: Sequence[int]) -> None:
    """Stops if --keep-last has cut off a first choice, as it would if each of her rows had a time of its own."""
    for column in roles.rank:
        ranks = ranks_in(table, column)
        firsts = {who[at] for at in kept if ranks[at] in ("1", "")}
        for at, a in enumerate(who):
            if ranks[at] == "1" and a not in firsts:
                cause = f"the last submission of {quoted(a)} has no first choice; its rows must share one time"
                raise BadInput(f"{table.place(at)}: --keep-last: {cause}")


def _latest_rows(who: Sequence[str], times: Sequence[float]) -> list[int]:
    last: dict[str, float] = {}
    for a, time in zip(who, times, strict=True):
        last[a] = max(time, last.get(a, time))
    return [at for at, a in enumerate(who) if times[at] == last[a]]


def _last_submissions(table: Table, who: Sequence[str], column: int, draft: Draft) -> tuple[list[int], list[str]]:
    """The rows of each applicant's last submission, and every row's applicant, spelt as she first appears."""
    if not draft.options.keep_names:
        spellings: dict[str, str] = {}
        first = {a: spellings.setdefault(folded(a), a) for a in dict.fromkeys(who)}
        if merged := [f"{quoted(a)} as {quoted(same)}" for a, same in first.items() if a != same]:
            draft.warnings.append(f"{table.source}: two spellings were read as one person: {listing(merged, 5)}")
        who = [first[a] for a in who]
    texts = table.texts(column)
    picks: list[list[int]] = []  # The rows to keep, under each way to read the dates.
    for times in values.interpretations(set(texts), table.grid_of(column).decimal_mark):
        for at, text in enumerate(texts):
            if isinstance(times[text], str):
                raise BadInput(f"{table.place(at, column)}: {quoted(text)} {times[text]}")
        picks.append(_latest_rows(who, [float(times[text]) for text in texts]))
    for at in sorted(at for other in picks for at in set(picks[0]) ^ set(other)):
        raise BadInput(f"{table.place(at, column)}: is the day first, or not? Write dates as YYYY-MM-DD")
    dropped = counted(len(who) - len(picks[0]), "earlier row")
    draft.read.append(f"{table.source}: by column {table.label(column)}, {dropped} left out")
    return picks[0], list(who)
