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
    # Serial dictatorship may seat applicants whom the institution does not rank. They are shown last.
    order = market.priorities[h] if run.mechanism.definition.mutual else (*market.priorities[h], *run.held[h])
    held = [a for a in dict.fromkeys(order) if matching[a] == h]
    would_rather = {a for a in market.preferences if prefers(run.sides.preferences, a, h, matching[a])}
    waiting = [a for a in market.priorities[h] if a in would_rather]
    warning = None
    if run.published is not None and {a for a, g in run.published if g == h} != set(held):
        warning = "The published result differs here from the computed one, which follows; `audit` names them."
    reason = " ".join(_why_empty(run, h, waiting, len(would_rather) - len(waiting)))
    return Intake(h, warning, market.capacities[h], held, waiting, reason)


def _why_empty(run: MechanismRun, h: str, waiting: list[str], unranked: int) -> Iterator[str]:
    """`unranked` counts the applicants who prefer h to their match, but whom h does not rank."""
    seats = run.market.capacities[h]
    empty = seats - len(run.held[h])
    if not empty:
        yield "No seat is empty." if seats else "It has no seats."
        return
    yield f"{empty:,} of its {counted(seats, 'seat')} {'is' if empty == 1 else 'are'} empty."
    if not waiting:
        yield "Anyone else whom it ranks either did not apply to it, or got a higher choice."
    elif by_its_rule := list(run.holders[h].why_empty(waiting[0], h)):
        yield from by_its_rule
    else:
        yield f"Some applicants are waiting, but {run.mechanism.name} did not give them a seat here."
    if unranked:
        yield f"It does not rank {counted(unranked, 'applicant')} who would rather be here."
