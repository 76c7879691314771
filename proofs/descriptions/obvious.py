"""Decides whether a mechanism is obviously strategyproof (Li 2017), for fixed priorities on a small market.

A game asks one applicant at a time which of several sets her list is in, until the matching is known. It is obviously
strategyproof if, at each question, the worst that can follow from her true answer is no worse than the best that can
follow from any other.

Two of her lists conflict if that fails for them, so that no question may separate them. If some applicant's lists fall
into several parts with no conflict between the parts, the search asks her, and goes on in each part. If nobody's do,
and the matching is not yet known, then no game exists. A question only removes conflicts, so it is never taken back.

Neither answer is taken on trust. A game is played on every profile, and a dead end is checked by trying every question.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, combinations_with_replacement, islice, permutations, product
from math import factorial, prod
from typing import NamedTuple

from ...harness.result import Counterexample, Result, Size
from ...impls import MECHANISMS
from ...oracles import brute_force
from ...spec.logic.values import rankings
from ...spec.markets.lists import Matching, Sides, Written
from ...spec.markets.market import Market, numbered
from ...spec.text.errors import Disagreement, NoConclusion
from ..claim import Check, ClaimRun

Report = tuple[str, ...]
Profile = tuple[Report, ...]  # One list for each applicant.
Domain = tuple[tuple[Report, ...], ...]  # The lists that each applicant may still have.
Matches = tuple[str | None, ...]
Outcome = Callable[[Profile], Matches]
_MOST_PROFILES = 200_000  # Over all the priorities. About a minute's work.


class Question(NamedTuple):
    applicant: int
    answers: Mapping[tuple[Report, ...], "Game"]  # For each set of lists, how the game goes on.


class DeadEnd(NamedTuple):
    domain: Domain


Game = Question | Matches


def _rank(truth: Report, h: str | None) -> int:
    """Being unmatched comes after her list, and before anything that is not on it."""
    return truth.index(h) if h in truth else len(truth) + (h is not None)


def _parts(lists: Sequence[Report], gets: Mapping[Report, set[str | None]]) -> list[tuple[Report, ...]]:
    """Splits one applicant's lists as finely as their conflicts allow. `gets` is what each list may bring her."""

    def is_risky(truth: Report, lie: Report) -> bool:
        return max(_rank(truth, h) for h in gets[truth]) > min(_rank(truth, h) for h in gets[lie])

    parts: list[tuple[Report, ...]] = []
    for new in lists:
        joined = [part for part in parts if any(is_risky(new, old) or is_risky(old, new) for old in part)]
        parts = [part for part in parts if part not in joined]
        parts.append((*(old for part in joined for old in part), new))
    return parts


def find_game(outcome: Outcome, domain: Domain) -> Game | DeadEnd:
    outcomes = {profile: outcome(profile) for profile in product(*domain)}
    if len(distinct := set(outcomes.values())) == 1:
        return distinct.pop()
    for i, lists in enumerate(domain):
        gets: dict[Report, set[str | None]] = {report: set() for report in lists}
        for profile, matches in outcomes.items():
            gets[profile[i]].add(matches[i])
        if len(parts := _parts(lists, gets)) == 1:
            continue
        answers: dict[tuple[Report, ...], Game] = {}
        for part in parts:
            rest = find_game(outcome, (*domain[:i], part, *domain[i + 1 :]))
            if isinstance(rest, DeadEnd):
                return rest
            answers[part] = rest
        return Question(i, answers)
    return DeadEnd(domain)


def smallest(outcome: Outcome, stuck: DeadEnd) -> DeadEnd:
    """Drops lists for as long as a dead end remains."""
    for i, lists in enumerate(stuck.domain):
        for fewer in combinations(lists, len(lists) - 1) if len(lists) > 1 else ():
            found = find_game(outcome, (*stuck.domain[:i], fewer, *stuck.domain[i + 1 :]))
            if isinstance(found, DeadEnd):
                return smallest(outcome, found)
    return stuck


def play(game: Game, outcome: Outcome, domain: Domain) -> None:
    """Raises Disagreement unless the game gives the mechanism's matching on every profile, and truth is obvious."""
    seen: dict[int, tuple[Question, dict[Report, set[str | None]]]] = {}  # What each list led to, at each question.
    for profile in product(*domain):
        asked: list[Question] = []
        at = game
        while isinstance(at, Question):
            asked.append(at)
            (at,) = (rest for lists, rest in at.answers.items() if profile[at.applicant] in lists)
        if at != outcome(profile):
            raise Disagreement("a game that was found does not give the mechanism's matching")
        for question in asked:
            _, gets = seen.setdefault(id(question), (question, {}))
            gets.setdefault(profile[question.applicant], set()).add(at[question.applicant])
    for question, gets in seen.values():
        if not all(_is_safe(one, other, gets) for one, other in combinations(question.answers, 2)):
            raise Disagreement("a game that was found is not obviously strategyproof when it is played")


def _is_safe(one: Sequence[Report], other: Sequence[Report], gets: Mapping[Report, set[str | None]]) -> bool:
    """Whether she may be asked which of these two sets her list is in."""
    return all(
        _rank(truth, honest) <= _rank(truth, otherwise)
        for truth, lie in (*product(one, other), *product(other, one))
        for honest, otherwise in product(gets[truth], gets[lie])
    )


def confirm(stuck: DeadEnd, outcome: Outcome) -> None:
    """Raises Disagreement unless the matching is unsettled, and every question that anyone could be asked is unsafe."""
    profiles = list(product(*stuck.domain))
    if len(set(map(outcome, profiles))) == 1:
        raise Disagreement("a dead end that was found needs no question")
    for i, lists in enumerate(stuck.domain):
        gets = {own: {outcome(profile)[i] for profile in profiles if profile[i] == own} for own in lists}
        for some in (some for k in range(1, len(lists)) for some in combinations(lists, k)):
            if _is_safe(some, [own for own in lists if own not in some], gets):
                raise Disagreement("a dead end that was found allows a safe question")


def _outcome_by(
    run: Callable[[Sides], Matching], applicants: Sequence[str], priorities: Mapping[str, Report]
) -> Outcome:
    @cache
    def outcome(profile: Profile) -> Matches:
        matching = run(Sides(Written(dict(zip(applicants, profile, strict=True))), Written(priorities)))
        return tuple(matching[a] for a in applicants)

    return outcome


def _priorities(applicants: Sequence[str], institutions: Sequence[str]) -> Iterator[dict[str, Report]]:
    """Every set of complete priorities, up to renaming. Of those that differ only so, it gives the first in order."""
    orders = list(permutations(applicants))
    renamings = [dict(zip(order, applicants, strict=True)) for order in orders]
    for others in combinations_with_replacement(orders, len(institutions) - 1):
        lists = [orders[0], *others]
        if all(lists <= sorted(tuple(new[a] for a in own) for own in lists) for new in renamings):
            yield dict(zip(institutions, lists, strict=True))


def _refutation(stuck: DeadEnd, applicants: Sequence[str], priorities: Mapping[str, Report]) -> Counterexample:
    lists = dict(zip(applicants, stuck.domain, strict=True))
    choices = "; ".join(f"for {a}, {' or '.join(' > '.join(own) for own in possible)}" for a, possible in lists.items())
    reason = (
        f"Keep these priorities, and let the lists be: {choices}. The matching depends on which they are, yet "
        "nobody can safely be asked anything first. Whatever she is asked, the worst that can follow from some true "
        "answer is worse for her than the best that can follow from a false one."
    )
    market = Market({a: possible[0] for a, possible in lists.items()}, priorities)
    return Counterexample(reason, market=market)


def obviously_strategyproof(name: str) -> Check:
    """The claim that the mechanism has such a game under all priorities. `--size` replaces 3x3."""
    mechanism = MECHANISMS[name]
    ignores_priorities = mechanism.definition.by_order_of_keys

    def check(run: ClaimRun) -> Result:
        size: Size = run.settings.size or (3, 3)
        n, m = size
        if max(size) > 6 or factorial(m) ** n * (1 if ignores_priorities else factorial(n) ** (m - 1)) > _MOST_PROFILES:
            raise NoConclusion(f"{n}x{m} has too many profiles of lists to search for a game")
        applicants, institutions = numbered(n, m)
        every = list(islice(_priorities(applicants, institutions), 1 if ignores_priorities else None))
        partial_too = ignores_priorities and len(rankings(institutions)) ** n <= _MOST_PROFILES
        domain = (tuple(rankings(institutions) if partial_too else permutations(institutions)),) * n
        dead_ends: list[tuple[DeadEnd, dict[str, Report]]] = []
        for priorities in every:
            outcome = _outcome_by(mechanism.run, applicants, priorities)
            found = find_game(outcome, domain)
            if isinstance(found, DeadEnd):
                dead_ends.append((smallest(outcome, found), priorities))
            else:
                play(found, outcome, domain)
        kinds = f"{'complete or partial' if partial_too else 'complete'} lists, 1 seat each, at {n}x{m}"
        played = f"played on all {prod(map(len, domain)):,} profiles"
        figures = {"priorities": len(every), "with_a_game": len(every) - len(dead_ends)}
        if not dead_ends:
            scope = f"{kinds}: a game was found{'' if ignores_priorities else ' for all priorities'}, and {played}"
            return run.result("bounded", "exhaustive", scope, size=size, figures=figures, one_seat=True)
        stuck, priorities = min(dead_ends, key=lambda it: sum(map(len, it[0].domain)))
        confirm(stuck, _outcome_by(lambda sides: brute_force.outcome(name, sides), applicants, priorities))
        sets = f"{len(every)} sets of complete priorities, up to renaming"
        some = f"of the {sets}, {figures['with_a_game']} have a game, each {played}"
        lists = {"lists": {a: list(map(list, possible)) for a, possible in zip(applicants, stuck.domain, strict=True)}}
        found = _refutation(stuck, applicants, priorities)
        return run.result("refuted", "exhaustive", f"{kinds}: {some}", counterexample=found, figures=figures | lists)

    return check
