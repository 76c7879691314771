"""The matchings that some markets allow, and the pairs of them that no mechanism may pick together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from time import time

from ...impls.world import implemented
from ...spec.lists import Sides
from ...spec.memo import memo
from ...spec.values import Pairs, World
from ...text.errors import NoConclusion
from .question import Profile, Question

_MOST_CLASHES = 1_000_000
Choice = tuple[int, int]  # A market and one of its matchings, by their places.


class OutOfReach(NoConclusion):
    """These markets would take too much time or memory."""


def require_time(deadline: float) -> None:
    if time() > deadline:
        raise OutOfReach("time ran out")


@memo
def _one_seat_each(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> list[Pairs]:
    every = World(applicants, institutions)["Matching"]
    return [mu for mu in every if len(mu.of_institution) == len(mu.pairs)]


def allowed(question: Question, sides: Sides) -> list[Pairs]:
    world, read = implemented(sides), sides.preferences.read
    listed = {(a, h) for a in world["Applicant"] for h in read(a)}
    found = [mu for mu in _one_seat_each(world["Applicant"], world["Institution"]) if listed.issuperset(mu.pairs)]
    for demand in question.on_one_market[1:]:
        found = [mu for mu in found if demand.holds(world, sides, mu)]
    return found


@dataclass(frozen=True)
class Clashes:
    profiles: Sequence[Profile]
    allowed: Sequence[Sequence[Pairs]]
    against: dict[Choice, set[Choice]]


def clashes(question: Question, profiles: Sequence[Profile], deadline: float) -> Clashes:
    place = {profile: at for at, profile in enumerate(profiles)}
    sides = [profile.sides() for profile in profiles]
    choices: list[list[Pairs]] = []
    for market in sides:
        require_time(deadline)
        choices.append(allowed(question, market))
    against: dict[Choice, set[Choice]] = defaultdict(set)
    if not all(choices):
        return Clashes(profiles, choices, against)
    count = 0
    for here, profile in enumerate(profiles):
        world = implemented(sides[here])
        for demand, change, edited in question.edits(profile):
            require_time(deadline)
            if (there := place.get(edited)) is None:
                continue
            for j, mu in enumerate(choices[here]):
                for k, nu in enumerate(choices[there]):
                    is_a_pick = here != there or j == k
                    if is_a_pick and not demand.holds(world, sides[here], mu, sides[there], nu, *change.values):
                        against[here, j].add((there, k))
                        against[there, k].add((here, j))
                        count += 1
            if count > _MOST_CLASHES:
                raise OutOfReach("the problem outgrew its memory")
    return Clashes(profiles, choices, against)
