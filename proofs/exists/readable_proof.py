"""Confirms a conflict in plain Python, and writes it out as an argument by cases that a person can check.

It goes through every way to pick on the few markets, and reads only the plain formulas of the properties. So a no owes
nothing to the solver, to a certificate or to an algorithm. The argument has sentences such as "Suppose that it picks
1a. It cannot pick 3a, since ...".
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
from .question import POSSIBLE, Impossibility, OneSeatMarket, Question

Reasons = Mapping[tuple[Selection, Selection], str]  # For two picks that clash, the sentence that says why.


def label(choice: Selection) -> str:
    """The name of a pick in the argument. 1a is the first matching of the first market."""
    market, matching = choice
    return f"{market + 1}{chr(ord('a') + matching % 26) * (matching // 26 + 1)}"


def in_braces(matching: Matching) -> str:
    pairs = (f"{a} -> {h or 'unmatched'}" for a, h in matching.items())
    return f"{{{listing(pairs)}}}"


def _fault(prop: MechanismProperty, market: Market, matching: Matching, *on_the_edit: Any) -> str | None:
    """Why the matching lacks the property, in words. None if it has it."""
    sides = sides_of(market)
    world = brute_force.world(tuple(market.preferences), tuple(market.priorities))
    case = prop.failing_case(world, sides, Pairs(matching.items()), *on_the_edit)
    if case is None:
        return None
    if prop.matching_property and prop.matching_property.violations:
        for violation in prop.matching_property.violations(sides, matching):
            return prop.matching_property.words(violation, sides)
    return printable(prop.failure_sentence.format_map(case))


def _allowed(question: Question, market: Market, at: int) -> tuple[list[Matching], list[str]]:
    """The matchings that a market allows, and the sentences that say so.

    To be brief, those start from the property that allows the fewest matchings, and say why the other properties rule
    out any of them.
    """
    assignments = product([None, *market.priorities], repeat=len(market.preferences))
    every = (dict(zip(market.preferences, matches, strict=True)) for matches in assignments)
    possible = [matching for matching in every if not _fault(POSSIBLE, market, matching)]
    properties = question.on_one_market[1:] or [POSSIBLE]
    passing = {prop: [mu for mu in possible if not _fault(prop, market, mu)] for prop in properties}
    first = min(passing, key=lambda prop: len(passing[prop]))
    kept = [mu for mu in passing[first] if all(mu in others for others in passing.values())]
    shown = [f"{label((at, j))} = {in_braces(mu)}" for j, mu in enumerate(kept)]
    shown += [in_braces(mu) for mu in passing[first] if mu not in kept]
    by = "the applicants' lists allow" if first is POSSIBLE else f"{first.name} allows"
    lines = [f"On market {at + 1}, {by} {'only ' + ' and '.join(shown) if shown else 'no matching'}."]
    for mu in passing[first]:
        if other := next((prop for prop in properties if mu not in passing[prop]), None):
            lines.append(f"But {other.name} rules out {in_braces(mu)}. {_fault(other, market, mu)}")
    return kept, lines


def _reasons(
    question: Question, markets: Sequence[Market], allowed: Sequence[Sequence[Matching]], effort: SolverBudget
) -> Reasons:
    index = {OneSeatMarket.of(market): at for at, market in enumerate(markets)}
    reasons: dict[tuple[Selection, Selection], str] = {}
    for market, here in index.items():
        for prop, change, edited in question.edits(market):
            effort.spend(STEPS_AN_EDIT)
            if (there := index.get(edited)) is None or changed(markets[here], change) != markets[there]:
                continue
            for (j, mu), (k, nu) in product(enumerate(allowed[here]), enumerate(allowed[there])):
                effort.spend(STEPS_A_COMPARISON)
                on_the_edit = sides_of(markets[there]), Pairs(nu.items()), *change.values
                if fault := _fault(prop, markets[here], mu, *on_the_edit):
                    one, other = (here, j), (there, k)
                    why = f"{prop.name} fails from {label(one)} to {label(other)}. {deviation(change, mu, nu)} {fault}"
                    reasons.setdefault((one, other), why)
                    reasons.setdefault((other, one), why)
    return reasons


class _NoConflict(Exception):
    """There is a way to pick on all of the markets with no clash."""


@dataclass(frozen=True)
class _CaseAnalysis:
    choices: Mapping[int, Sequence[Selection]]
    reasons: Reasons
    effort: SolverBudget

    def _clash(self, choice: Selection, picked: Sequence[Selection]) -> str | None:
        return next(filter(None, (self.reasons.get((choice, other)) for other in (*picked, choice))), None)

    def cases(self, picked: Sequence[Selection] = ()) -> Iterator[str]:
        """The sentences that show that no picks on the other markets can go with those already `picked`."""
        self.effort.spend(STEPS_A_COMPARISON * sum(map(len, self.choices.values())))
        taken = {at for at, _ in picked}
        left = {
            at: [choice for choice in choices if not self._clash(choice, picked)]
            for at, choices in self.choices.items()
            if at not in taken
        }
        if not left:
            raise _NoConflict
        # Start from the first market. After that, the market with the fewest picks left makes the fewest cases.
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
        """None if the markets are no conflict."""
        try:
            return list(self.cases())
        except _NoConflict:
            return None


def impossibility(question: Question, conflict: Sequence[OneSeatMarket], effort: SolverBudget) -> Impossibility:
    """Raises Disagreement unless the markets are a conflict, and every one of them is needed."""
    markets = [it.market() for it in conflict]
    if not all(map(question.space.allows, markets)):
        raise Disagreement("one of the solver's markets is outside --size or --assume")
    found = [_allowed(question, market, at) for at, market in enumerate(markets)]
    allowed = [matchings for matchings, _ in found]
    reasons = _reasons(question, markets, allowed, effort)
    choices = {at: [(at, j) for j in range(len(matchings))] for at, matchings in enumerate(allowed)}
    cases = _CaseAnalysis(choices, reasons, effort).argument()
    if cases is None:
        raise Disagreement("the solver finds no choice of matchings on some markets, but plain Python finds one")
    for spare in choices:
        others = {at: picks for at, picks in choices.items() if at != spare}
        if _CaseAnalysis(others, reasons, effort).argument():
            raise Disagreement(f"the solver needs market {spare + 1}, but plain Python does not")
    opening = "Take any mechanism with these properties that gives applicants only what they list."
    ending = "So there is no such mechanism."
    return Impossibility(markets, allowed, [opening, *(line for _, lines in found for line in lines), *cases, ending])
