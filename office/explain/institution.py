"""`explain --institution`: whom it holds, who is waiting, and why any seat is empty."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...spec.markets.lists import prefers
from ...spec.text.quoting import counted
from .outcome import MechanismRun


@dataclass(frozen=True)
class Intake:
    institution: str
    warning: str | None  # That the published result differs.
    seats: int
    held: list[str]  # In its order.
    waiting: list[str]  # Those whom it lists, and who prefer it to their match, in its order.
    reason: str


def intake(outcome: MechanismRun, h: str) -> Intake:
    market, matching = outcome.market, outcome.matching
    order = market.priorities[h] if outcome.mechanism.definition.mutual else (*market.priorities[h], *outcome.held[h])
    held = [a for a in dict.fromkeys(order) if matching[a] == h]
    keen = {a for a in market.preferences if prefers(outcome.sides.preferences, a, h, matching[a])}
    waiting = [a for a in market.priorities[h] if a in keen]
    warning = None
    if outcome.published is not None and {a for a, g in outcome.published if g == h} != set(held):
        warning = "The published result seats other people here than these lists and rules do; `audit` names them."
    reason = " ".join(_why_empty(outcome, h, waiting, len(keen) - len(waiting)))
    return Intake(h, warning, market.capacities[h], held, waiting, reason)


def _why_empty(outcome: MechanismRun, h: str, waiting: list[str], unlisted: int) -> Iterator[str]:
    seats = outcome.market.capacities[h]
    empty = seats - len(outcome.held[h])
    if not empty:
        yield "No seat is empty." if seats else "It has no seats."
        return
    yield f"{empty:,} of its {counted(seats, 'seat')} {'is' if empty == 1 else 'are'} empty."
    if not waiting:
        yield "Anyone else whom it lists either did not list it, or got a higher choice."
    elif by_its_rule := list(outcome.holders[h].why_empty(waiting[0], h)):
        yield from by_its_rule
    else:
        yield f"Some are waiting, but {outcome.mechanism.name} gave them none."
    if unlisted:
        yield f"It does not list {counted(unlisted, 'applicant')} who would rather be here."
