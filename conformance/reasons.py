"""Why an answer is wrong, as a sentence that a person can check against the market by hand."""

from collections import Counter
from collections.abc import Set
from dataclasses import replace

from ..hunt.result import Failure
from ..impls.ttc import ttc
from ..impls.without_i import in_words, rejection_chain
from ..spec.lists import Matching, Sides, prefers
from ..spec.mechanisms import RULES
from ..spec.values import find_cycle
from ..text.quoting import counted, listing, printable


def _has(h: str | None) -> str:
    return "being unmatched" if h is None else f"her match {h}"


def _about(sentence: str, *pairs: tuple[str, str], kind: str = "wrong answer") -> Failure:
    return Failure(printable(sentence), marked=pairs, kind=kind)


def impossible(sides: Sides, matching: Matching, *, mutual: bool = True) -> Failure | None:
    """An overfull institution, or a pair that does not list each other."""
    for h, number in Counter(matching.values()).items():
        if h is not None and number > sides.priorities.seats(h):
            held = [a for a in matching if matching[a] == h]
            sentence = (
                f"{h} is overfull: it has {counted(sides.priorities.seats(h), 'seat')}, but is given {listing(held)}."
            )
            return _about(sentence, *((a, h) for a in held), kind="over-capacity")
    for a, h in matching.items():
        if h is not None and sides.preferences.score(a, h) is None:
            return _about(f"{a} is matched to {h}, which she does not list.", (a, h), kind="unacceptable")
        if h is not None and mutual and sides.priorities.score(h, a) is None:
            return _about(f"{a} is matched to {h}, which does not list her.", (a, h), kind="unacceptable")
    return None


def _wishes(sides: Sides, matching: Matching) -> list[tuple[str, str]]:
    """Each applicant, with each institution that she prefers to her match and that lists her."""
    better = (
        (a, h)
        for a, own in matching.items()
        for h in sides.preferences.read(a)
        if prefers(sides.preferences, a, h, own)
    )
    return [(a, h) for a, h in better if sides.priorities.score(h, a) is not None]


def _free_seat(sides: Sides, matching: Matching) -> Failure | None:
    filled = Counter(matching.values())
    for a, h in _wishes(sides, matching):
        if filled[h] < sides.priorities.seats(h):
            return _about(f"{a} prefers {h} to {_has(matching[a])}, and {h} lists her and has a free seat.", (a, h))
    return None


def unstable(sides: Sides, matching: Matching) -> Failure | None:
    if failure := impossible(sides, matching):
        return failure
    if failure := _free_seat(sides, matching):
        return _about(f"{' and '.join(failure.marked[0])} are a blocking pair: {failure.reason}", *failure.marked)
    worst: dict[str, str] = {}
    for a, h in matching.items():
        if h is not None and (h not in worst or prefers(sides.priorities, h, worst[h], a)):
            worst[h] = a
    for a, h in _wishes(sides, matching):
        if h in worst and prefers(sides.priorities, h, a, worst[h]):
            sentence = f"{a} prefers {h} to {_has(matching[a])}, and {h} ranks {a} above {worst[h]}, whom it holds."
            return _about(f"{a} and {h} are a blocking pair: {sentence}", (a, h))
    return None


def inefficient(sides: Sides, matching: Matching) -> Failure | None:
    if failure := impossible(sides, matching) or _free_seat(sides, matching):
        return failure
    movers: dict[str, dict[str, str]] = {}
    for a, h in _wishes(sides, matching):
        if (own := matching[a]) is not None:
            movers.setdefault(own, {})[h] = a
    ring = find_cycle(movers)
    moves = [(movers[g][h], h) for g, h in zip(ring, ring[1:] + ring[:1], strict=True)]
    trade = listing(f"{a} moves from {matching[a]} to {h}" for a, h in moves)
    return (
        _about(f"An improving trade makes each of these better off and nobody worse: {trade}.", *moves)
        if ring
        else None
    )


def _not_optimal(mechanism: str, expected: Matching, actual: Matching) -> Failure:
    moved = [(a, h) for a, h in expected.items() if h is not None and h != actual[a]]
    side = "applicant" if mechanism == "da" else "institution"
    changes = listing(f"{a} gets {h} in place of {actual[a]}" for a, h in moved)
    sentence = f"The matching is stable, but not {side}-optimal. In a better stable matching, which every {side}"
    return _about(f"{sentence} likes at least as much, {changes}.", *moved)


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
        sentence = f"{step} So {a} should get {expected[a] or 'nothing'}, but gets {actual[a] or 'nothing'}."
        failure = _about(sentence, *((a, h) for h in [expected[a]] if h))
    return replace(failure, expected=expected, actual=actual)


def wrong_menu(mechanism: str, sides: Sides, i: str, expected: Set[str], actual: Set[str]) -> Failure:
    h = next(h for h in sides.priorities.agents if (h in expected) != (h in actual))
    marked = [(i, h)]
    if h in expected:
        sentence = f"{h} is missing from {i}'s menu: if she lists only {h}, she gets it."
    else:
        sentence = f"{h} is not on {i}'s menu: even if she lists only {h}, she does not get it."
        if mechanism == "da" and len(chain := rejection_chain(*sides, i, h)) > 1:
            sentence += f" Her asking sets off a rejection cycle: {in_words(chain)}."
            marked = chain
    return Failure(printable(sentence), i, sorted(expected), sorted(actual), marked=tuple(marked))
