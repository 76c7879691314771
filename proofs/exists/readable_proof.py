"""Goes through every choice on a few markets in plain Python, and writes the cases down for a reader.

It reads the plain formulas, and owes nothing to the solver, to a certificate or to an algorithm.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from ...oracles import brute_force
from ...oracles.solving.limits import SolverBudget
from ...spec.logic.values import Pairs
from ...spec.markets.edits import changed
from ...spec.markets.lists import Matching
from ...spec.markets.market import Market, sides_of
from ...spec.mechanism_properties import MechanismProperty
from ...spec.text.errors import Disagreement
from ...spec.text.quoting import listing, printable
from ...spec.violations import deviation
from .clashes import STEPS_A_COMPARISON, STEPS_AN_EDIT, Selection
from .question import POSSIBLE, OneSeatMarket, Question

Reasons = Mapping[tuple[Selection, Selection], str]


@dataclass(frozen=True)
class Impossibility:
    markets: Sequence[Market]
    allowed: Sequence[Sequence[Matching]]
    argument: Sequence[str]


def label(choice: Selection) -> str:
    """1a is the first matching of the first market."""
    market, matching = choice
    return f"{market + 1}{chr(ord('a') + matching % 26) * (matching // 26 + 1)}"


def in_braces(matching: Matching) -> str:
    pairs = (f"{a} -> {h or 'unmatched'}" for a, h in matching.items())
    return f"{{{listing(pairs)}}}"


def _fault(demand: MechanismProperty, market: Market, matching: Matching, *on_the_edit: Any) -> str | None:
    sides = sides_of(market)
    world = brute_force.world(tuple(market.preferences), tuple(market.priorities))
    case = demand.failing_case(world, sides, Pairs(matching.items()), *on_the_edit)
    if case is None:
        return None
    if demand.matching_property and demand.matching_property.violations:
        for violation in demand.matching_property.violations(sides, matching):
            return demand.matching_property.words(violation, sides)
    return printable(demand.failure_sentence.format_map(case))


def _allowed(question: Question, market: Market, at: int) -> tuple[list[Matching], list[str]]:
    """It starts from the property that leaves the fewest, and says why the others rule out any of those."""
    rows = product([None, *market.priorities], repeat=len(market.preferences))
    every = (dict(zip(market.preferences, row, strict=True)) for row in rows)
    possible = [matching for matching in every if not _fault(POSSIBLE, market, matching)]
    demands = question.on_one_market[1:] or [POSSIBLE]
    passing = {demand: [mu for mu in possible if not _fault(demand, market, mu)] for demand in demands}
    first = min(passing, key=lambda demand: len(passing[demand]))
    kept = [mu for mu in passing[first] if all(mu in others for others in passing.values())]
    shown = [f"{label((at, j))} = {in_braces(mu)}" for j, mu in enumerate(kept)]
    shown += [in_braces(mu) for mu in passing[first] if mu not in kept]
    by = "the applicants' lists allow" if first is POSSIBLE else f"{first.name} allows"
    lines = [f"On market {at + 1}, {by} {'only ' + ' and '.join(shown) if shown else 'no matching'}."]
    for mu in passing[first]:
        if other := next((demand for demand in demands if mu not in passing[demand]), None):
            lines.append(f"But {other.name} rules out {in_braces(mu)}. {_fault(other, market, mu)}")
    return kept, lines


def _reasons(
    question: Question, markets: Sequence[Market], allowed: Sequence[Sequence[Matching]], effort: SolverBudget
) -> Reasons:
    place = {OneSeatMarket.of(market): at for at, market in enumerate(markets)}
    reasons: dict[tuple[Selection, Selection], str] = {}
    for profile, here in place.items():
        for demand, change, edited in question.edits(profile):
            effort.spend(STEPS_AN_EDIT)
            if (there := place.get(edited)) is None or changed(markets[here], change) != markets[there]:
                continue
            for (j, mu), (k, nu) in product(enumerate(allowed[here]), enumerate(allowed[there])):
                effort.spend(STEPS_A_COMPARISON)
                on_the_edit = sides_of(markets[there]), Pairs(nu.items()), *change.values
                if fault := _fault(demand, markets[here], mu, *on_the_edit):
                    one, other = (here, j), (there, k)
                    why = (
                        f"{demand.name} fails from {label(one)} to {label(other)}. {deviation(change, mu, nu)} {fault}"
                    )
                    reasons.setdefault((one, other), why)
                    reasons.setdefault((other, one), why)
    return reasons


class _Survivor(Exception):
    """Some choice on all of the markets has no clash."""


@dataclass(frozen=True)
class _Split:
    choices: Mapping[int, Sequence[Selection]]
    reasons: Reasons
    effort: SolverBudget

    def _clash(self, choice: Selection, picked: Sequence[Selection]) -> str | None:
        return next(filter(None, (self.reasons.get((choice, other)) for other in (*picked, choice))), None)

    def cases(self, picked: Sequence[Selection] = ()) -> Iterator[str]:
        """Why no choice on the other markets goes with these."""
        self.effort.spend(STEPS_A_COMPARISON * sum(map(len, self.choices.values())))
        taken = {at for at, _ in picked}
        left = {
            at: [choice for choice in choices if not self._clash(choice, picked)]
            for at, choices in self.choices.items()
            if at not in taken
        }
        if not left:
            raise _Survivor
        at = min(left, key=lambda at: len(left[at])) if picked else next(iter(left))
        for choice in self.choices[at]:
            if why := self._clash(choice, picked):
                yield f"It cannot pick {label(choice)}, since {why}"
        for choice in left[at]:
            yield f"{'Suppose that it picks' if len(left[at]) > 1 else 'It must pick'} {label(choice)}."
            yield from self.cases([*picked, choice])
        given = f", once it has picked {' and '.join(map(label, picked))}" if picked else ""
        if len(left[at]) != 1:
            yield f"So nothing is left for it to pick on market {at + 1}{given}."

    def argument(self) -> list[str] | None:
        try:
            return list(self.cases())
        except _Survivor:
            return None


def impossibility(question: Question, profiles: Sequence[OneSeatMarket], effort: SolverBudget) -> Impossibility:
    markets = [profile.market() for profile in profiles]
    if not all(map(question.space.allows, markets)):
        raise Disagreement("one of the solver's markets is outside --size or --assume")
    found = [_allowed(question, market, at) for at, market in enumerate(markets)]
    allowed = [matchings for matchings, _ in found]
    reasons = _reasons(question, markets, allowed, effort)
    choices = {at: [(at, j) for j in range(len(matchings))] for at, matchings in enumerate(allowed)}
    cases = _Split(choices, reasons, effort).argument()
    if cases is None:
        raise Disagreement("the solver finds no choice of matchings on some markets, but plain Python finds one")
    for spare in choices:
        if _Split({at: row for at, row in choices.items() if at != spare}, reasons, effort).argument():
            raise Disagreement(f"the solver needs market {spare + 1}, but plain Python does not")
    opening = "Take any mechanism with these properties that gives applicants only what they list."
    ending = "So there is no such mechanism."
    return Impossibility(markets, allowed, [opening, *(line for _, lines in found for line in lines), *cases, ending])
