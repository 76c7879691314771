"""Stops at names that are probably mistakes: a total, a spreadsheet's error, or a second spelling.

    north,2
    south,3
    Total,5

Without this check, "Total" would become a school with 5 seats. `--keep-names` turns the check off.
"""

from collections.abc import Collection
from itertools import islice, permutations
from typing import NoReturn

from ...spec.text.errors import BadInput, Doubt
from ...spec.text.quoting import listing, quoted
from ..tables import header_words
from ..tables.grid import folded, names_in, simplified
from ..tables.values import names_on
from .draft import Draft

_OTHER_SEPARATORS = (";", ",", "|", ">", "\n", " ")
_MOST_COMPARED = 200  # Cells are compared in pairs, and this many are enough to show that they are lists.


def require_one_spelling(names: Collection[str], confirmed: Collection[str], role: str, draft: Draft) -> None:
    """Stops at two names that differ only in letter case or spaces, unless a second table has `confirmed` both.

    Names that are alike in other ways, such as "007" and "7", only get a warning.
    """
    alike: list[str] = []
    first: dict[str, str] = {}
    for other in names:
        if (one := first.setdefault(simplified(other), other)) == other:
            continue
        if folded(one) == folded(other) and not (one in confirmed and other in confirmed):
            doubt = f"{draft.place_of(other)}: {quoted(other)} and {quoted(one)} look like one {role}"
            labels = [
                label for row in draft.files.grids[-1].rows[:1] for label in row if header_words.is_timestamp(label)
            ]
            remedies = [["--keep-last", label] for label in labels if role == "applicant"]
            raise Doubt(f"{doubt}; mend the table, or give --keep-names if they are two", *remedies)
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
    if name.startswith(("# ", "//")) or (is_unused and name.startswith("#") and " " in name):
        return "looks like a comment"
    if is_unused and not any(map(str.isalnum, name)):
        return "does not look like a name"
    if header_words.is_just_a_total(name) or (is_unused and (header_words.is_total(name) or _is_the_sum(name, draft))):
        return "looks like a total"
    return None


def _refuse(name: str, suspicion: str, draft: Draft) -> NoReturn:
    advice = "mend the table, or give --keep-names if it is a real name"
    raise BadInput(f"{draft.place_of(name)}: {quoted(name)} {suspicion}; {advice}")


def require_split(cells: Collection[str], known: Collection[str], is_one_each: bool, draft: Draft) -> None:
    """Stops at a cell such as "north, south", which would become one institution.

    `known` are the names that another table gives, if any does. `is_one_each` says that no list has a second cell.
    """
    for separator in () if draft.options.keep_names else _OTHER_SEPARATORS:
        parts = {cell: set(names_in(cell, (), separator)) for cell in cells if cell not in known}
        lists = [cell for cell, names in parts.items() if len(names) > 1]
        whole = set(known or (cells if separator != " " else ()))  # "North East" may stand beside "North" and "East".
        plain = [cell for cell in lists if parts[cell] <= whole]
        if is_one_each and not known:
            pairs = permutations(islice(parts, _MOST_COMPARED), 2)
            plain += [cell for cell, other in pairs if len(parts[cell]) > 1 and parts[other] <= parts[cell]]
        if plain:
            doubt = f"{draft.place_of(plain[0])}: {quoted(plain[0])} looks like several names; say what separates them"
            advice = "with --separator, or give --keep-names if it is one"
            raise Doubt(f"{doubt} {advice}", ["--separator", separator], without=["--separator"])
        if lists and not known and separator != " ":
            advice = "one name; if a cell holds several, give --separator"
            draft.warnings.append(f"{draft.place_of(lists[0])}: {quoted(lists[0])} is read as {advice}")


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
            doubt = (
                f"{draft.place_of(h)}: {quoted(h)} seems to mean no choice; give --keep-names if it is an institution"
            )
            raise Doubt(doubt, ["--unacceptable", h])
    ranked = names_on(draft.priorities) if has_priorities else ()
    require_one_spelling(draft.preferences, ranked, "applicant", draft)
    require_one_spelling(draft.priorities, wanted if has_priorities or seated else (), "institution", draft)
