"""Stops at names that are probably mistakes: a total, a spreadsheet's error, or a second spelling.

    north,2
    south,3
    Total,5

Without this check, "Total" would become a school with 5 seats. `--keep-names` turns the check off.
"""

import re
from collections.abc import Collection
from typing import NoReturn
from unicodedata import combining, normalize

from ...spec.text.errors import Doubt
from ...spec.text.quoting import listing, quoted
from ..tables import header_words
from ..tables.grid import folded
from ..tables.values import names_on
from .draft import Draft


def _simplified(name: str) -> str:
    """The name without accents, letter case, punctuation, spaces or leading zeros."""
    letters = name if name.isascii() else "".join(char for char in normalize("NFKD", name) if not combining(char))
    return re.sub(r"(?<![0-9])0+(?=[0-9])|[\W_]", "", letters.casefold()) or name


def require_one_spelling(names: Collection[str], confirmed: Collection[str], role: str, draft: Draft) -> None:
    """Stops at two names that differ only in letter case or spaces, unless a second table has `confirmed` both.

    Names that are alike in other ways, such as "007" and "7", only get a warning.
    """
    alike: list[str] = []
    first: dict[str, str] = {}
    for other in names:
        if (one := first.setdefault(_simplified(other), other)) == other:
            continue
        if folded(one) == folded(other) and not (one in confirmed and other in confirmed):
            doubt = f"{draft.place_of(other)}: {quoted(other)} and {quoted(one)} look like one {role}; mend the table"
            labels = [label for row in draft.grids[-1].rows[:1] for label in row if header_words.is_timestamp(label)]
            remedies = [["--keep-last", label] for label in labels if role == "applicant"]
            raise Doubt(doubt, *remedies, ["--keep-names"])
        alike.append(f"{quoted(one)} and {quoted(other)}")
    if alike:
        draft.warnings.append(f"these are read as different {role}s, though they look alike: {listing(alike, 5)}")


def _is_the_sum(h: str, draft: Draft) -> bool:
    """Whether h comes last and has as many seats as all the others together, like a total in any language."""
    seats = draft.capacities
    return len(seats) > 2 and h == next(reversed(seats)) and 0 < 2 * seats[h] == sum(seats.values())


def _suspicion(name: str, is_unused: bool, draft: Draft) -> str | None:
    """Why the name is doubtful. An unused name is an institution that nobody lists, or an applicant with no list."""
    if header_words.is_spreadsheet_error(name):
        return "is a spreadsheet's error, or a long number that a spreadsheet has shortened"
    if is_unused and not any(map(str.isalnum, name)):
        return "does not look like a name"
    if header_words.is_just_a_total(name) or (is_unused and (header_words.is_total(name) or _is_the_sum(name, draft))):
        return "looks like a total"
    return None


def _refuse(name: str, suspicion: str, draft: Draft) -> NoReturn:
    advice = "mend the table, or give --keep-names if it is a real name"
    raise Doubt(f"{draft.place_of(name)}: {quoted(name)} {suspicion}; {advice}", ["--keep-names"])


def require_real_names(draft: Draft, seated: Collection[str], has_priorities: bool) -> None:
    if draft.options.keep_names:
        return
    wanted = names_on(draft.preferences)
    applicants = [(a, not entries) for a, entries in draft.preferences.items()]
    for name, is_unused in (*applicants, *((h, h not in wanted) for h in draft.priorities)):
        if suspicion := _suspicion(name, is_unused, draft):
            _refuse(name, suspicion, draft)
    for h in () if has_priorities or seated else draft.priorities:  # Nothing else says what the institutions are.
        if header_words.is_choice(h):
            _refuse(h, "looks like a header", draft)
        if header_words.is_unmatched(h):
            doubt = f"{draft.place_of(h)}: {quoted(h)} could be an institution, or could mean no choice"
            raise Doubt(doubt, ["--unacceptable", h], ["--keep-names"])
    ranked = names_on(draft.priorities) if has_priorities else ()
    require_one_spelling(draft.preferences, ranked, "applicant", draft)
    require_one_spelling(draft.priorities, wanted if has_priorities or seated else (), "institution", draft)
