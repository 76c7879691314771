"""Why an answer is wrong, as a sentence that a person can check against the market by hand."""

from collections.abc import Callable, Iterator, Set
from dataclasses import replace

from ..hunt.result import Failure
from ..impls.ttc import ttc
from ..impls.without_i import in_words, rejection_chain
from ..spec.lists import Matching, Sides
from ..spec.mechanisms import RULES
from ..spec.violations import Blocking, Trade, Violation, impossibilities, inefficiencies, pairs_of, violations
from ..spec.wording import as_instability, pairs_in, sentence
from ..text.quoting import listing, printable


def _about(words: str, *pairs: tuple[str, str]) -> Failure:
    return Failure(printable(words), marked=pairs)


def _first(found: Iterator[Violation], sides: Sides, words: Callable[[Violation, Sides], str]) -> Failure | None:
    violation = next(found, None)
    if violation is None:
        return None
    failure = Failure(words(violation, sides), marked=pairs_in(violation))
    return failure if isinstance(violation, Blocking | Trade) else replace(failure, kind=violation.kind)


def impossible(sides: Sides, matching: Matching, *, mutual: bool = True) -> Failure | None:
    """An overfull institution, or a pair that does not list each other."""
    return _first(impossibilities(sides, pairs_of(matching), mutual=mutual), sides, sentence)


def unstable(sides: Sides, matching: Matching) -> Failure | None:
    return _first(violations(sides, pairs_of(matching)), sides, as_instability)


def wasteful(sides: Sides, matching: Matching, *, mutual: bool = True) -> Failure | None:
    return _first(violations(sides, pairs_of(matching), mutual=mutual, envy=False), sides, sentence)


def inefficient(sides: Sides, matching: Matching) -> Failure | None:
    return _first(inefficiencies(sides, matching), sides, sentence)


def _not_optimal(mechanism: str, expected: Matching, actual: Matching) -> Failure:
    moved = [(a, h) for a, h in expected.items() if h is not None and h != actual[a]]
    side = "applicant" if mechanism == "da" else "institution"
    changes = listing(f"{a} gets {h} in place of {actual[a]}" for a, h in moved)
    words = f"The matching is stable, but not {side}-optimal. In a better stable matching, which every {side}"
    return _about(f"{words} likes at least as much, {changes}.", *moved)


def _missed_cycle(sides: Sides, expected: Matching, actual: Matching) -> tuple[str, str]:
    cycles: list[Matching] = []
    ttc(*sides, watch=cycles.append)
    at, a = next((at, a) for at, cycle in enumerate(cycles) for a in cycle if actual[a] != expected[a])
    members = list(reversed(cycles[at]))
    ring = zip(members, members[1:] + members[:1], strict=True)
    arrows = listing(f"{b} points to {expected[b]}, which points to {c}" for b, c in ring)
    gone = listing(b for earlier in cycles[:at] for b in earlier)
    step = f"there is a cycle: {arrows}" if expected[a] else f"nothing that {a} lists is open to her"
    return a, f"{f'After {gone} left' if gone else 'At the start'}, {step}."


def _missed_turn(sides: Sides, expected: Matching, actual: Matching) -> tuple[str, str]:
    a = next(a for a in expected if expected[a] != actual[a])
    return a, f"When {a}'s turn comes, the best that she lists with a seat left is {expected[a] or 'nothing'}."


def _missed_round(sides: Sides, expected: Matching, actual: Matching) -> tuple[str, str]:
    differing = [a for a in expected if expected[a] != actual[a]]
    rounds = {a: list(sides.preferences.read(a)).index(h) + 1 for a in differing if (h := expected[a])}
    a = min(rounds, key=rounds.__getitem__, default=differing[0])
    if a not in rounds:
        return a, f"Everything that {a} lists is full or refuses her when she applies."
    return a, f"In round {rounds[a]}, {a} applies to {expected[a]}, which gives her a seat for good."


def _any_difference(sides: Sides, expected: Matching, actual: Matching) -> tuple[str, str]:
    return next(a for a in expected if expected[a] != actual[a]), "The matching is not the mechanism's."


# Each follows a mechanism to the first step that the answer disagrees with, and says whose step it is.
_DEPARTURES = {"ttc": _missed_cycle, "sd": _missed_turn, "boston": _missed_round}


def wrong_outcome(mechanism: str, sides: Sides, expected: Matching, actual: Matching) -> Failure:
    if mechanism in ("da", "ipda"):
        failure = unstable(sides, actual) or _not_optimal(mechanism, expected, actual)
    elif not (failure := impossible(sides, actual, mutual=RULES[mechanism].mutual)):
        a, step = _DEPARTURES.get(mechanism, _any_difference)(sides, expected, actual)
        words = f"{step} So {a} should get {expected[a] or 'nothing'}, but gets {actual[a] or 'nothing'}."
        failure = _about(words, *((a, h) for h in [expected[a]] if h))
    return replace(failure, expected=expected, actual=actual)


def wrong_menu(mechanism: str, sides: Sides, i: str, expected: Set[str], actual: Set[str]) -> Failure:
    h = next(h for h in sides.priorities.agents if (h in expected) != (h in actual))
    marked = [(i, h)]
    if h in expected:
        words = f"{h} is missing from {i}'s menu: if she lists only {h}, she gets it."
    else:
        words = f"{h} is not on {i}'s menu: even if she lists only {h}, she does not get it."
        if mechanism == "da" and len(chain := rejection_chain(*sides, i, h)) > 1:
            words += f" Her asking sets off a rejection cycle: {in_words(chain)}."
            marked = chain
    return Failure(printable(words), i, sorted(expected), sorted(actual), marked=tuple(marked))
