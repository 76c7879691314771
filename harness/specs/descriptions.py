"""Judges how a description reads the lists, from what the watchers saw.

A failure names the line and the list, as in "At da.py, line 12, it looks up h2 on d1's list."
"""

from collections.abc import Callable, Iterable, Set
from dataclasses import replace

from ...spec.markets.lists import Matching
from ...spec.markets.market import Market
from ...spec.text.quoting import printable
from ..result import Failure
from ..targets.function import Crash
from ..targets.target import Target, misshapen
from ..watchers.observation import Observation
from ..watchers.reads import Access

PROPOSING = "applicant-proposing", "institution-proposing"  # By side.
OUT_OF_ORDER, TOO_EARLY = "read out of order", "read before the menu"  # Kinds of failure.
WHOSE = "applicant's", "institution's"
# Takes an applicant, and the menu and the matching that were given for her. Returns what is wrong with them.
Judge = Callable[[str, Observation], Failure | None]


def what_it_does(access: Access) -> str:
    """The access as a clause whose subject is the description."""
    whose = f"{access.owner}'s list"
    return {
        "read": f"reads entry {access.at + 1} of {whose} ({access.name})",
        "end": f"looks for another entry on {whose}",
        "look-up": f"looks up {access.name} on {whose}",
        "length": f"asks how long {whose} is",
    }[access.how]


def _at_its_line(access: Access, words: str, kind: str) -> Failure:
    reason = printable(f"At {access.place}, it {what_it_does(access)}{words}")
    return Failure(reason, kind=kind, traceback=access.frames or None)


def out_of_order(seen: Observation, side: int) -> Failure | None:
    access = seen.out_of_order[side]
    if access is None:
        return None
    if access.how == "look-up":
        why = ", which may search the whole list"
    elif access.at < access.latest:
        why = f" again, after it has gone on to entry {access.latest + 1}"
    else:
        why = f", but has not read entry {access.latest + 2}"
    rule = f"An {PROPOSING[side]} description reads each {WHOSE[side]} list only from the top down, and once."
    return _at_its_line(access, f"{why}. {rule}", OUT_OF_ORDER)


def too_early(seen: Observation) -> Failure | None:
    if seen.too_early is None:
        return None
    words = " before it has given her menu. The menu must come from the other lists alone."
    return replace(_at_its_line(seen.too_early, words, TOO_EARLY), applicant=seen.too_early.owner)


def first_failure(target: Target, market: Market, applicants: Iterable[str], judge: Judge) -> Failure | None:
    """Watches one run for each applicant, or just one run if the target takes no applicant."""
    for i in applicants:
        try:
            failure = judge(i, target.observe(market, i, "reads"))
        except Crash as crash:
            failure = crash.failure
        if not target.takes_applicant:
            return failure
        if failure:
            return replace(failure, applicant=i)
    return None


def both_answers(seen: Observation) -> tuple[Set[str], Matching]:
    if seen.menu is None or seen.matching is None:
        given = sorted(seen.menu) if seen.menu is not None else seen.matching
        raise misshapen(given, "a menu-in-outcome description yields her menu, and then returns the matching")
    return seen.menu, seen.matching
