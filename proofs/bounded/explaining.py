"""Puts a formula's counterexample into words, so that a reader can check it by hand.

It gives the values of the variables. If the formula says "for every", it finds the case that fails, such as the lie
that pays. Then it gives the matching of each mechanism that the failing part names.
"""

from collections import Counter
from collections.abc import Mapping
from itertools import product
from typing import Any, cast

from ...harness.result import Failure
from ...spec import vocabulary
from ...spec.logic.evaluate import compiled
from ...spec.logic.notation import readable
from ...spec.logic.terms import Formula, Term, conjuncts, name_of, substitute, subterms, unused_variable
from ...spec.logic.values import Pairs, World
from ...spec.markets.lists import Sides
from ...spec.markets.market import Market
from ...spec.text.quoting import listing, printable

Case = Mapping[Term, Any]  # The value of each variable.
_LETTERS = {"Applicant": "a", "Institution": "g", "Matching": "nu", "Preference": "r", "Priority": "p"}


def _shown(value: Any) -> str:
    if isinstance(value, Sides):
        lists = (f"{x}: {_shown(tuple(side.read(x)))}" for side in value for x in side.agents)
        seats = (f"{h}: {value.priorities.seats(h)}" for h in value.priorities.agents)
        return f"the market with the lists ({'; '.join(lists)}) and the seats ({'; '.join(seats)})"
    if isinstance(value, Pairs):
        return f"{{{', '.join(f'{a} -> {h}' for a, h in sorted(value.pairs))}}}"
    return f"[{listing(cast(tuple[str, ...], value))}]" if isinstance(value, tuple) else str(value)


def _value(term: Term, world: World, case: Case) -> Any:
    return compiled(term, *case)(world, *case.values())


def _failing_part(formula: Formula, world: World, case: Case) -> tuple[Formula, Case]:
    """Goes into conclusions, conjunctions and "for every". The case gains a value for each variable on the way."""
    if formula.label and formula.label.name == "implies":
        return _failing_part(cast(Formula, formula.args[1]), world, case)
    if formula.symbol == "and":
        return _failing_part(next(cast(Formula, it) for it in formula.args if not _value(it, world, case)), world, case)
    (inner, holds), *others = conjuncts(formula)
    sorts = [type(v).__name__ for v in inner.binds]
    if others or inner.symbol != ("every" if holds else "some") or not _LETTERS.keys() >= set(sorts):
        return formula, case
    names: dict[Term, Term] = {}
    for v, sort in zip(inner.binds, sorts, strict=True):
        names[v] = unused_variable(type(v), _LETTERS[sort], [*case, *names.values()])
    body = substitute(cast(Formula, inner.args[0]), names)
    body = body if holds else ~body
    cases = (
        {**case, **dict(zip(names.values(), values, strict=True))} for values in product(*map(world.__getitem__, sorts))
    )
    return _failing_part(body, world, next(it for it in cases if not _value(body, world, it)))


def _assignments(case: Case, sides: Sides) -> str:
    uses = Counter(map(name_of, case))
    names = {v: name_of(v) if uses[name_of(v)] == 1 else f"the {type(v).__name__} {name_of(v)}" for v in case}
    is_alone = sum(isinstance(value, Sides) for value in case.values()) == 1
    shown = {v: "this market" if value is sides else _shown(value) for v, value in case.items()}
    return ", ".join(f"{names[v]} = {shown[v]}" for v, value in case.items() if not (value is sides and is_alone))


def by_values(formula: Formula, world: World, sides: Sides, case: Case) -> Failure:
    """The formula must be false in this case."""
    where = _assignments(case, sides)
    sentences = [f"The claim is false on this market{where and ', for '}{where}."]
    part, further = _failing_part(formula, world, case)
    if witnesses := {v: value for v, value in further.items() if v not in case}:
        sentences.append(f"The part that fails is: {readable(part)}, for {_assignments(witnesses, sides)}.")
    outcomes = [it for it in subterms(formula & part) if isinstance(it, vocabulary.Matching) and it.args]
    given = [f"{readable(it)} = {_shown(_value(it, world, further))}" for it in outcomes if it.free <= further.keys()]
    if given:
        sentences.append(f"Here {listing(given)}.")
    applicant = next((value for value in case.values() if value in sides.preferences.agents), None)
    return Failure(printable(" ".join(sentences)), applicant, True, False)


def what_it_gives(mechanism: str, table: Mapping[Market, Pairs], shown: Market) -> str:
    """Describes an arbitrary mechanism, by its matchings on the markets that matter. `shown` is the counterexample."""
    gives = [f"{_shown(mu)} {_where(market, shown)}" for market, mu in table.items() if mu.pairs]
    if not gives:
        return f"The mechanism {mechanism} matches nobody."
    return f"The mechanism {mechanism} gives {'; '.join(gives)}; and otherwise matches nobody."


def _where(market: Market, shown: Market) -> str:
    """Names a market by how it differs from the one that is shown."""
    if market == shown:
        return "on this market"
    old = {**shown.preferences, **shown.priorities}
    new = {**market.preferences, **market.priorities}
    changes = [f"{x} lists {_shown(new[x])}" for x in new if new[x] != old[x]]
    changes += [f"{h} has {seats} seats" for h, seats in market.capacities.items() if seats != shown.capacities[h]]
    return f"if {' and '.join(changes)}"
