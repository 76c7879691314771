"""Names from a table that may be nobody's: a second spelling, a total, a spreadsheet's error, or a word for none."""

import re
from collections.abc import Collection, Iterator
from unicodedata import combining, normalize

from ..text.errors import Doubt
from ..text.quoting import listing, quoted
from . import words
from .draft import Draft
from .grid import folded
from .numbers import flat


def _loosely(name: str) -> str:
    letters = name if name.isascii() else "".join(char for char in normalize("NFKD", name) if not combining(char))
    return re.sub(r"(?<![0-9])0+(?=[0-9])|[\W_]", "", letters.casefold()) or name


def _twins(names: Collection[str]) -> Iterator[tuple[str, str]]:
    first: dict[str, str] = {}
    for name in names:
        if (other := first.setdefault(_loosely(name), name)) != name:
            yield other, name


def _require_one_spelling(names: Collection[str], vouched: Collection[str], role: str, draft: Draft) -> None:
    """Two that differ only in letter case or spaces stop it, unless a second table has both."""
    alike: list[str] = []
    for one, other in _twins(names):
        if folded(one) == folded(other) and not (one in vouched and other in vouched):
            doubt = f"{draft.place_of(other)}: {quoted(other)} and {quoted(one)} look like one {role}; mend the table"
            labels = [label for row in draft.grids[-1].rows[:1] for label in row if words.is_moment(label)]
            remedies = [["--keep-last", label] for label in labels if role == "applicant"]
            raise Doubt(doubt, *remedies, ["--keep-names"])
        alike.append(f"{quoted(one)} and {quoted(other)}")
    if alike:
        draft.warnings.append(f"these are read as different {role}s, though they look alike: {listing(alike, 5)}")


def _is_the_sum(h: str, draft: Draft) -> bool:
    seats = draft.capacities
    return len(seats) > 2 and h == next(reversed(seats)) and 0 < 2 * seats[h] == sum(seats.values())


def require_real_names(draft: Draft, seated: Collection[str], has_priorities: bool) -> None:
    if draft.options.keep_names:
        return
    wanted = {h for entries in draft.preferences.values() for h in flat(entries)}
    for name in (*draft.preferences, *draft.priorities):
        is_idle = name in draft.priorities and name not in wanted
        if words.is_spreadsheet_error(name):
            raise Doubt(f"{draft.place_of(name)}: {quoted(name)} is a spreadsheet's error; mend it", ["--keep-names"])
        if words.is_just_a_total(name) or (is_idle and (words.is_total(name) or _is_the_sum(name, draft))):
            raise Doubt(f"{draft.place_of(name)}: {quoted(name)} looks like a total; delete it", ["--keep-names"])
    for h in () if has_priorities or seated else filter(words.is_unmatched, draft.priorities):
        doubt = f"{draft.place_of(h)}: {quoted(h)} could be an institution, or mean none"
        raise Doubt(doubt, ["--unacceptable", h], ["--keep-names"], without=["--unacceptable"])
    ranked = {a for entries in draft.priorities.values() for a in flat(entries)} if has_priorities else set[str]()
    _require_one_spelling(draft.preferences, ranked, "applicant", draft)
    _require_one_spelling(draft.priorities, wanted if has_priorities or seated else (), "institution", draft)
