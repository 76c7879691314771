"""Judges a finished match in time linear in the lists."""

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
from ..spec.text.quoting import printable, suggestion
from ..spec.text.record import Record
from ..spec.violations import OverCapacity, Violation, best_of, impossibilities, pairs_in, sentence, violations
from .published.assignments import Assignments

_OVERFLOWS = [kind.overflow for kind in rules.RULE_FORMATS.values()]
KINDS = (
    "unknown-name",
    "assigned-twice",
    "over-capacity",
    *_OVERFLOWS,
    "unacceptable",
    "empty-seat",
    "blocking-pair",
    "differs",
)
_VALID_ALL_THE_SAME = {"empty-seat", "blocking-pair", "differs"}
_MOST_SUGGESTIONS = 20


@dataclass(frozen=True)
class Finding(Record):
    kind: str
    applicant: str | None
    institution: str | None
    reason: str

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class Audit:
    findings: list[Finding]
    summary: dict[str, Any]


def audit(market: Market, published: Assignments, mechanism: Algorithm) -> Audit:
    record = mechanism_of(mechanism)
    defined = record.definition
    sides, parts = sides_of(market), parts_of(market)
    has_ties = bool(parts.preferences.unbroken or (parts.priorities.unbroken and defined.mutual))
    if not defined.non_wasteful and (has_ties or parts.priorities.unbroken):
        raise BadInput(f"mechanism: an audit compares with {record.name}'s own matching, so ties need a lottery")
    computed = record.run(sides)
    known = [(a, h) for a, h in published if a in market.preferences and (h is None or h in market.priorities)]
    pairs = list(dict.fromkeys((a, h) for a, h in known if h is not None))
    match = best_of(sides, pairs)
    found = [*_unknown_names(market, published), *_repeats(known)]
    flaws = partial(violations, envy=defined.stable) if defined.non_wasteful else impossibilities
    found += [_finding(it, market) for it in flaws(sides, pairs, mutual=defined.mutual)]
    if not has_ties:
        found += _differences(match, computed, defined)
    counts = Counter(finding.kind for finding in found)
    choices = Counter(_choice(market, a, h) for a, h in match.items())
    conclusion = _conclusion(counts, defined, has_ties)
    if counts["differs"] and (how := next(misreadings_that_give(match, market, record), None)):
        conclusion += f" It is that of {defined.title} {how}."
    summary = {
        "conclusion": conclusion,
        "counts": {kind: counts[kind] for kind in KINDS},
        "choices": {name: choices[name] for name in ("first", "second", "later", "unlisted", "unmatched")},
    }
    return Audit(sorted(found, key=lambda finding: KINDS.index(finding.kind)), summary)


def _finding(violation: Violation, market: Market) -> Finding:
    a, h = pairs_in(violation)[0]
    about_her = not isinstance(violation, OverCapacity)
    return Finding(violation.kind, a if about_her else None, h, sentence(violation, sides_of(market)))


def _unknown_names(market: Market, published: Assignments) -> Iterator[Finding]:
    applicants, institutions = market.preferences, market.priorities
    strange = ((a, h) for a, h in published if a not in applicants or (h is not None and h not in institutions))
    for number, (a, h) in enumerate(strange):
        name, role, known = (
            (str(h), "an institution", institutions) if a in applicants else (a, "an applicant", applicants)
        )
        hint = suggestion(name, known) if number < _MOST_SUGGESTIONS else ""
        reason = f'The result names "{name}", which is not {role} of the market{hint or "."}'
        yield Finding("unknown-name", a, h, printable(reason))


def _repeats(published: Assignments) -> Iterator[Finding]:
    given: dict[str, list[str | None]] = {}
    for a, h in published:
        given.setdefault(a, []).append(h)
    for a, places in given.items():
        if len(places) > 1:
            where = " and ".join(h or "unmatched" for h in places)
            yield Finding(
                "assigned-twice", a, places[1], printable(f"{a} is in the result {len(places)} times: {where}.")
            )


def _differences(match: Matching, computed: Matching, defined: Definition) -> Iterator[Finding]:
    for a, h in computed.items():
        if h != match[a]:
            reason = f"{a} has {match[a] or 'no match'}, but {defined.title} gives her {h or 'none'}."
            yield Finding("differs", a, match[a], printable(reason))


def _choice(market: Market, a: str, h: str | None) -> str:
    """By the list as she wrote it, so two tied favourites are both a first choice."""
    if h is None:
        return "unmatched"
    tiers = parts_of(market).preferences.tiers.get(a)
    place = tiers[h] + 1 if tiers and h in tiers else place_on(sides_of(market).preferences, a, h)
    return {1: "first", 2: "second", None: "unlisted"}.get(place, "later")


def _conclusion(counts: Mapping[str, int], defined: Definition, has_ties: bool) -> str:
    if counts.keys() - _VALID_ALL_THE_SAME:
        conclusion = "The result is not a valid matching of this market."
    elif counts.keys() - {"differs"}:
        conclusion = "The matching is unstable." if defined.stable else "The matching leaves a wanted seat empty."
    elif counts:
        conclusion = f"The matching is {'stable, but it is ' if defined.stable else ''}not that of {defined.title}."
    elif has_ties:
        conclusion = (
            "No pair blocks the matching strictly." if defined.stable else "The matching is valid, and wastes no seat."
        )
    else:
        conclusion = f"The matching is {'stable, and it is ' if defined.stable else ''}that of {defined.title}."
    if has_ties:
        conclusion += " Ties are left unbroken, so only strict preferences count, and `differs` was not checked."
    return conclusion
