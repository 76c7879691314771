"""The matchings that some markets allow, and the pairs of them that no mechanism may pick together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ...impls.world import implemented
from ...oracles.solving.limits import Effort, OutOfWork
from ...spec.logic.memo import memo
from ...spec.logic.values import Pairs, World
from ...spec.markets.lists import Sides
from .question import Profile, Question

_MOST_CLASHES = 1_000_000
# What the loops in Python cost, in the steps that `Effort` counts.
_STEPS_A_MARKET = 100
_STEPS_A_PAIR = 2  # To judge a matching, for each applicant and institution.
STEPS_AN_EDIT = 15
STEPS_A_COMPARISON = 20  # Of a matching with one on an edited market.
Choice = tuple[int, int]  # A market and one of its matchings, by their places.


@memo
def _one_seat_each(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> list[Pairs]:
    every = World(applicants, institutions)["Matching"]
    return [mu for mu in every if len(mu.of_institution) == len(mu.pairs)]


def allowed(question: Question, sides: Sides, effort: Effort) -> list[Pairs]:
    world, read = implemented(sides), sides.preferences.read
    pairs = len(world["Applicant"]) * len(world["Institution"])
    listed = {(a, h) for a in world["Applicant"] for h in read(a)}
    every = _one_seat_each(world["Applicant"], world["Institution"])
    effort.spend(_STEPS_A_MARKET + len(every))
    found = [mu for mu in every if listed.issuperset(mu.pairs)]
    for demand in question.on_one_market[1:]:
        effort.spend(_STEPS_A_PAIR * pairs * len(found))
        found = [mu for mu in found if demand.holds(world, sides, mu)]
    return found


@dataclass(frozen=True)
class Clashes:
    profiles: Sequence[Profile]
    allowed: Sequence[Sequence[Pairs]]
    against: dict[Choice, set[Choice]]


def clashes(question: Question, profiles: Sequence[Profile], effort: Effort) -> Clashes:
    place = {profile: at for at, profile in enumerate(profiles)}
    sides = [profile.sides() for profile in profiles]
    choices = [allowed(question, market, effort) for market in sides]
    against: dict[Choice, set[Choice]] = defaultdict(set)
    if not all(choices):
        return Clashes(profiles, choices, against)
    count = 0
    for here, profile in enumerate(profiles):
        world = implemented(sides[here])
        for demand, change, edited in question.edits(profile):
            effort.spend(STEPS_AN_EDIT)
            if (there := place.get(edited)) is None:
                continue
            effort.spend(STEPS_A_COMPARISON * len(choices[here]) * len(choices[there]))
            for j, mu in enumerate(choices[here]):
                for k, nu in enumerate(choices[there]):
                    is_a_pick = here != there or j == k
                    if is_a_pick and not demand.holds(world, sides[here], mu, sides[there], nu, *change.values):
                        against[here, j].add((there, k))
                        against[there, k].add((here, j))
                        count += 1
            if count > _MOST_CLASHES:
                raise OutOfWork("the problem outgrew its memory")
    return Clashes(profiles, choices, against)
