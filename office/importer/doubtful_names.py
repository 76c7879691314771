"""Names from a table that may be nobody's: a second spelling, a total, a spreadsheet's error, or a word for none."""

import re
from collections.abc import Collection, Iterator
from typing import NoReturn
from unicodedata import combining, normalize

from ...spec.text.errors import Doubt
from ...spec.text.quoting import listing, quoted
from ..tables import header_words
from ..tables.grid import folded
from ..tables.values import flat
from .draft import Draft


def _loosely(name: str) -> str:
    letters = name if name.isascii() else "".join(char for char in normalize("NFKD", name) if not combining(char))
    return re.sub(r"(?<![0-9])0+(?=[0-9])|[\W_]", "", letters.casefold()) or name


def _twins(names: Collection[str]) -> Iterator[tuple[str, str]]:
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(_loosely(name), name)) != name:
            yield other, name


def require_one_spelling(names: Collection[str], vouched: Collection[str], role: str, draft: Draft) -> None:
    """Two that differ only in letter case or spaces stop it, unless a second table has both."""
    alike: list[str] = []
    for one, other in _twins(names):
        if folded(one) == folded(other) and not (one in vouched and other in vouched):
            doubt = f"{draft.place_of(other)}: {quoted(other)} and {quoted(one)} look like one {role}; mend the table"
            labels = [label for row in draft.grids[-1].rows[:1] for label in row if header_words.is_moment(label)]
            remedies = [["--keep-last", label] for label in labels if role == "applicant"]
            raise Doubt(doubt, *remedies, ["--keep-names"])
        alike.append(f"{quoted(one)} and {quoted(other)}")
    if alike:
        draft.warnings.append(f"these are read as different {role}s, though they look alike: {listing(alike, 5)}")


def _is_the_sum(h: str, draft: Draft) -> bool:
    seats = draft.capacities
    return len(seats) > 2 and h == next(reversed(seats)) and 0 < 2 * seats[h] == sum(seats.values())


def _suspicion(name: str, is_idle: bool, draft: Draft) -> str | None:
    """`is_idle` says that it is an institution that nobody lists, or an applicant who lists nothing."""
    if header_words.is_spreadsheet_error(name):
        return "is a spreadsheet's error, or a number that one has shortened"
    if is_idle and not any(map(str.isalnum, name)):
        return "looks like nobody's name"
    if header_words.is_just_a_total(name) or (is_idle and (header_words.is_total(name) or _is_the_sum(name, draft))):
        return "looks like a total"
    return None


def _refuse(name: str, suspicion: str, draft: Draft) -> NoReturn:
    advice = "mend the table, or give --keep-names if it is a real name"
    raise Doubt(f"{draft.place_of(name)}: {quoted(name)} {suspicion}; {advice}", ["--keep-names"])


def require_real_names(draft: Draft, seated: Collection[str], has_priorities: bool) -> None:
    if draft.options.keep_names:
        return
    wanted = {h for entries in draft.preferences.values() for h in flat(entries)}
    idle = [(a, not entries) for a, entries in draft.preferences.items()]
    for name, is_idle in (*idle, *((h, h not in wanted) for h in draft.priorities)):
        if suspicion := _suspicion(name, is_idle, draft):
            _refuse(name, suspicion, draft)
    for h in () if has_priorities or seated else draft.priorities:  # Nothing else says what the institutions are.
        if header_words.is_choice(h):
            _refuse(h, "looks like a header", draft)
        if header_words.is_unmatched(h):
            doubt = f"{draft.place_of(h)}: {quoted(h)} could be an institution, or mean none"
            raise Doubt(doubt, ["--unacceptable", h], ["--keep-names"])
    ranked = {a for entries in draft.priorities.values() for a in flat(entries)} if has_priorities else set[str]()
    require_one_spelling(draft.preferences, ranked, "applicant", draft)
    require_one_spelling(draft.priorities, wanted if has_priorities or seated else (), "institution", draft)
