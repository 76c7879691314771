"""One applicant who sent the form several times."""

from collections.abc import Sequence
from typing import NoReturn

from ....spec.text.errors import BadInput, Doubt
from ....spec.text.quoting import counted, listing, quoted
from ...tables import header_words
from ...tables.columns import Headed
from ...tables.grid import folded
from ..draft import Draft
from . import values


def refuse_repeat(table: Headed, row: int, what: str, draft: Draft) -> NoReturn:
    if column := draft.options.keep_last:
        raise BadInput(
            f"{table.place(row)}: {what}, with the same {quoted(column)}; delete the one that does not count"
        )
    remedies = (
        ["--keep-last", table.option(at)] for at, label in enumerate(table.header) if header_words.is_moment(label)
    )
    raise Doubt(f"{table.place(row)}: {what}; keep one submission, or give --keep-last COLUMN", *remedies)


def _latest(who: Sequence[str], times: Sequence[float]) -> list[int]:
    last: dict[str, float] = {}
    for a, time in zip(who, times, strict=True):
        last[a] = max(time, last.get(a, time))
    return [at for at, a in enumerate(who) if times[at] == last[a]]


def latest(table: Headed, who: Sequence[str], column: int, draft: Draft) -> tuple[list[int], list[str]]:
    """The rows of each applicant's last submission, and every row's applicant under her first spelling."""
    if not draft.options.keep_names:
        spellings: dict[str, str] = {}
        first = {a: spellings.setdefault(folded(a), a) for a in dict.fromkeys(who)}
        if merged := [f"{quoted(a)} as {quoted(same)}" for a, same in first.items() if a != same]:
            draft.warnings.append(f"{table.grid.source}: two spellings were read as one person: {listing(merged, 5)}")
        who = [first[a] for a in who]
    texts = table.texts(column)
    picks: list[list[int]] = []
    for reading in values.readings(set(texts), table.grid.decimal_mark):
        for at, text in enumerate(texts):
            if isinstance(reading[text], str):
                raise BadInput(f"{table.place(at, column)}: {quoted(text)} is not a number, or a date like the others")
        picks.append(_latest(who, [float(reading[text]) for text in texts]))
    if picks[0] != picks[-1]:
        at = min(set(picks[0]) ^ set(picks[-1]))
        raise BadInput(f"{table.place(at, column)}: is the day first, or the month? Write dates as YYYY-MM-DD")
    dropped = counted(len(who) - len(picks[0]), "earlier row")
    draft.read.append(f"{table.grid.source}: by column {table.label(column)}, {dropped} left out")
    return picks[0], list(who)
