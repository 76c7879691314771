"""Tells an institution whom it holds, who is waiting, and why any seat is empty (`explain --institution`).

A seat can stay empty while applicants wait for it, as when it is reserved for a group that none of them is in. The
institution's rule words that reason itself.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ...spec.markets.lists import prefers
from ...spec.text.quoting import counted
from .mechanism_run import MechanismRun


@dataclass(frozen=True)
class Intake:
    institution: str
    warning: str | None  # Says that the published result differs from the computed one, if it does.
    seats: int
    held: list[str]  # In order of priority.
    waiting: list[str]  # Those whom it ranks and who prefer it to their match, in order of priority.
    reason: str  # Why any seat is empty.


def intake(run: MechanismRun, h: str) -> Intake:
    market, matching = run.market, run.matching
    # Serial dictatorship goes by turns, and ignores the institution's own list.
    order = market.priorities[h] if run.mechanism.definition.mutual else market.preferences
    held = [a for a in dict.fromkeys([*order, *run.held[h]]) if matching[a] == h]
    would_rather = {a for a in market.preferences if prefers(run.sides.preferences, a, h, matching[a])}
    waiting = [a for a in order if a in would_rather]
    warning = None
    if run.published is not None and {a for a, g in run.published if g == h} != set(held):
        warning = "The published result differs here from the computed one, which follows; `audit` names them."
    reason = " ".join(_why_empty(run, h, waiting, would_rather))
    return Intake(h, warning, market.capacities[h], held, waiting, reason)


def _why_empty(run: MechanismRun, h: str, waiting: list[str], would_rather: set[str]) -> Iterator[str]:
    seats = run.market.capacities[h]
    empty = seats - len(run.held[h])
    if not empty:
        yield "No seat is empty." if seats else "It has no seats."
        return
    yield f"{counted(empty, 'seat')} {'is' if empty == 1 else 'are'} empty."
    if waiting:
        by_its_rule = list(run.holders[h].why_empty(waiting[0], h))
        yield from by_its_rule or [
            f"Some applicants are waiting, but {run.mechanism.name} did not give them a seat here."
        ]
    others = [entries for a, entries in run.market.preferences.items() if run.matching[a] != h]
    listing = sum(h in entries for entries in others)
    counts = {
        "did not list it": len(others) - listing,
        "got a higher choice": listing - len(would_rather),
        "wanted a seat but cannot be taken": len(would_rather) - len(waiting),
        "wanted a seat but must wait": len(waiting),
    }
    said = [f"{number:,} {what}" for what, number in counts.items() if number or not what.startswith("wanted")]
    yield f"Of the {counted(len(others), 'applicant')} without a seat here, {', '.join(said[:-1])} and {said[-1]}."
