"""Checks a published result against its market, for the command `audit`.

An audit asks three things. Is the result a matching of this market at all? Does it waste a seat or, where the mechanism
guarantees stability, have a blocking pair? And is it the matching that the mechanism gives? `spec/violations.py` checks
seats and blocking pairs in time linear in the lists, so a whole city can be audited.

If ties are left unbroken, the mechanism has no single right answer, so the third question is not asked.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from ..impls import mechanism_of
from ..impls.mechanism import Algorithm
from ..impls.misreadings import misreadings_that_give
from ..spec import rules
from ..spec.markets.lists import Matching, place_on
from ..spec.markets.market import Market, parts_of, sides_of
from ..spec.mechanisms import Definition
from ..spec.text.errors import BadInput
from ..spec.text.json_view import JsonView
from ..spec.text.quoting import printable, suggestion
from ..spec.violations import OverCapacity, Violation, best_of, impossibilities, pairs_in, sentence, violations
from .published.assignments import Assignments, by_applicant

# The kinds of finding, in the order in which they are reported.
KINDS = (
    "unknown-name",
    "assigned-twice",
    "over-capacity",
    *(rule_format.overflow for rule_format in rules.RULE_FORMATS.values()),
    "unacceptable",
    "empty-seat",
    "blocking-pair",
    "differs",
)
_CHOICES = ("first", "second", "later", "unlisted", "unmatched")
_POSSIBLE_IN_A_VALID_MATCHING = {"empty-seat", "blocking-pair", "differs"}
_MOST_SUGGESTIONS = 20  # Each "did you mean" is a slow search, and a wrong file can have thousands of unknown names.


@dataclass(frozen=True)
class Finding(JsonView):
    """One fault in a published result. `kind` is one of `KINDS`, and `reason` is a sentence for the office."""

    kind: str
    applicant: str | None
    institution: str | None
    reason: str

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class Audit:
    findings: list[Finding]
    conclusion: str
    counts: dict[str, int]  # How many findings there are of each kind.
    choices: dict[str, int]  # How many applicants got their first choice, their second, and so on.


def audit(market: Market, published: Assignments, algorithm: Algorithm) -> Audit:
    mechanism = mechanism_of(algorithm)
    definition = mechanism.definition
    sides, parts = sides_of(market), parts_of(market)
    has_ties = bool(parts.preferences.unbroken or (parts.priorities.unbroken and definition.mutual))
    if not definition.non_wasteful and (has_ties or parts.priorities.unbroken):
        raise BadInput(f"mechanism: an audit compares with {mechanism.name}'s own matching, so ties need a lottery")
    computed = mechanism.run(sides)
    known = [(a, h) for a, h in published if a in market.preferences and (h is None or h in market.priorities)]
    pairs = list(dict.fromkeys((a, h) for a, h in known if h is not None))
    match = best_of(sides, pairs)
    found = [*_unknown_names(market, published), *_repeats(known)]
    flaws = partial(violations, envy=definition.stable) if definition.non_wasteful else impossibilities
    found += [_finding(it, market) for it in flaws(sides, pairs, mutual=definition.mutual)]
    if not has_ties:
        found += _differences(match, computed, definition)
    counts = Counter(finding.kind for finding in found)
    choices = Counter(_which_choice(market, a, h) for a, h in match.items())
    conclusion = _conclusion(counts, definition, has_ties)
    if has_ties:
        conclusion += " Ties are left unbroken, so only strict preferences count, and `differs` was not checked."
    if counts["differs"] and (how := next(misreadings_that_give(match, market, mechanism), None)):
        conclusion += f" It is that of {definition.title} {how}."
    found.sort(key=lambda finding: KINDS.index(finding.kind))
    return Audit(found, conclusion, {kind: counts[kind] for kind in KINDS}, {name: choices[name] for name in _CHOICES})


def _finding(violation: Violation, market: Market) -> Finding:
    a, h = pairs_in(violation)[0]
    about_her = not isinstance(violation, OverCapacity)
    return Finding(violation.kind, a if about_her else None, h, sentence(violation, sides_of(market)))


def _unknown_names(market: Market, published: Assignments) -> Iterator[Finding]:
    applicants, institutions = market.preferences, market.priorities
    unknown = ((a, h) for a, h in published if a not in applicants or (h is not None and h not in institutions))
    for number, (a, h) in enumerate(unknown):
        if a in applicants:
            name = str(h)
            role = "an institution"
            known = institutions
        else:
            name = a
            role = "an applicant"
            known = applicants
        hint = suggestion(name, known) if number < _MOST_SUGGESTIONS else ""
        reason = f'The result names "{name}", which is not {role} of the market{hint or "."}'
        yield Finding("unknown-name", a, h, printable(reason))


def _repeats(published: Assignments) -> Iterator[Finding]:
    for a, places in by_applicant(published).items():
        if len(places) > 1:
            where = " and ".join(h or "unmatched" for h in places)
            reason = f"{a} is in the result {len(places)} times: {where}."
            yield Finding("assigned-twice", a, places[1], printable(reason))


def _differences(match: Matching, computed: Matching, definition: Definition) -> Iterator[Finding]:
    for a, h in computed.items():
        if h != match[a]:
            reason = f"{a} has {match[a] or 'no match'}, but {definition.title} gives her {h or 'none'}."
            yield Finding("differs", a, match[a], printable(reason))


def _which_choice(market: Market, a: str, h: str | None) -> str:
    """Which of her choices h is. This goes by her list as she wrote it, so two tied favourites are both first."""
    if h is None:
        return "unmatched"
    tiers = parts_of(market).preferences.tiers.get(a)
    place = tiers[h] + 1 if tiers and h in tiers else place_on(sides_of(market).preferences, a, h)
    return {1: "first", 2: "second", None: "unlisted"}.get(place, "later")


def _conclusion(counts: Mapping[str, int], definition: Definition, has_ties: bool) -> str:
    if counts.keys() - _POSSIBLE_IN_A_VALID_MATCHING:
        return "The result is not a valid matching of this market."
    stable = definition.stable
    if counts.keys() - {"differs"}:
        return "The matching is unstable." if stable else "The matching leaves a wanted seat empty."
    if counts:
        return f"The matching is {'stable, but it is ' if stable else ''}not that of {definition.title}."
    if has_ties and stable:
        return "No applicant and institution would both strictly gain by being matched to each other."
    if has_ties:
        return "The matching is valid, and wastes no seat."
    return f"The matching is {'stable, and it is ' if stable else ''}that of {definition.title}."
