"""The matchings that some markets allow, and the pairs of them that no mechanism may pick together.

Finds a few markets on which every choice of matchings has a clash.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from ...impls.world import implemented
from ...oracles.solving.limits import OutOfWork, SolverBudget
from ...oracles.solving.z3_session import Session
from ...spec.logic.memo import memo
from ...spec.logic.values import Pairs, World
from ...spec.markets.lists import Sides
from .question import OneSeatMarket, Question

_MOST_CLASHES = 1_000_000
# What the loops in Python cost, in the steps that `SolverBudget` counts.
_STEPS_A_MARKET = 100
_STEPS_A_PAIR = 2  # To judge a matching, for each applicant and institution.
STEPS_AN_EDIT = 15
STEPS_A_COMPARISON = 20  # Of a matching with one on an edited market.
Selection = tuple[int, int]  # A market and one of its matchings, by their places.


@memo
def _one_seat_each(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> list[Pairs]:
    every = World(applicants, institutions)["Matching"]
    return [mu for mu in every if len(mu.of_institution) == len(mu.pairs)]


def allowed(question: Question, sides: Sides, effort: SolverBudget) -> list[Pairs]:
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
    profiles: Sequence[OneSeatMarket]
    allowed: Sequence[Sequence[Pairs]]
    against: dict[Selection, set[Selection]]


def clashes(question: Question, profiles: Sequence[OneSeatMarket], effort: SolverBudget) -> Clashes:
    place = {profile: at for at, profile in enumerate(profiles)}
    sides = [profile.sides() for profile in profiles]
    choices = [allowed(question, market, effort) for market in sides]
    against: dict[Selection, set[Selection]] = defaultdict(set)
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


def bulk(profiles: Sequence[OneSeatMarket]) -> tuple[int, int]:
    """Few markets with short lists make the proof that is easiest to read."""
    return len(profiles), sum(len(row) for profile in profiles for side in profile for _, row in side)


def _star(found: Clashes, centre: int) -> list[int] | None:
    """The market, with neighbours such that each of its matchings clashes with all that one of them allows."""
    killers: list[set[int]] = []
    for j in range(len(found.allowed[centre])):
        hits = Counter(there for there, _ in found.against.get((centre, j), ()) if there != centre)
        killers.append({there for there, count in hits.items() if count == len(found.allowed[there])})
        if not killers[-1]:
            return None
    star = [centre]
    while killers:
        kills = Counter(there for group in killers for there in group)
        star.append(min(kills, key=lambda at: (-kills[at], len(found.allowed[at]), bulk([found.profiles[at]]), at)))
        killers = [group for group in killers if star[-1] not in group]
    return star


class Choosing:
    """One Boolean for each choice, and a switch for each market."""

    def __init__(self, found: Clashes, effort: SolverBudget) -> None:
        self._session = Session(effort)
        lines: list[str] = []
        for at, matchings in enumerate(found.allowed):
            choices = [(at, j) for j in range(len(matchings))]
            lines += [f"(declare-const {name} Bool)" for name in (f"m{at}", *map(self._name, choices))]
            lines.append(f"(assert (=> m{at} {self._any(choices)}))")
        for choice, rivals in found.against.items():
            later = sorted(rival for rival in rivals if rival >= choice)
            lines.append(f"(assert (not (and {self._name(choice)} {self._any(later)})))")
        self._session.add("\n".join(lines))

    @staticmethod
    def _name(choice: Selection) -> str:
        return f"c{choice[0]}_{choice[1]}"

    def _any(self, choices: Iterable[Selection]) -> str:
        return f"(or false {' '.join(map(self._name, choices))})"

    def require_one_of(self, choices: Iterable[Selection]) -> None:
        self._session.add(f"(assert {self._any(choices)})")

    def core(self, markets: Collection[int]) -> list[int] | None:
        """Some of the markets that allow no choice. None if all of them together allow one."""
        reply = self._session.check(*(f"m{at}" for at in markets))
        return None if reply.is_possible else sorted(int(switch[1:]) for switch in reply.names)


def conflict(found: Clashes, effort: SolverBudget) -> list[OneSeatMarket] | None:
    """None of the markets is spare. None if there is a choice on all of them."""
    everywhere = range(len(found.profiles))
    stars = list(filter(None, (_star(found, at) for at in everywhere)))
    best = min(stars, key=lambda star: bulk([found.profiles[at] for at in star]), default=None)
    choosing = Choosing(found, effort)
    core = best or choosing.core(everywhere)
    if core is None:
        return None
    for at in list(core):
        if at in core and (smaller := choosing.core([other for other in core if other != at])):
            core = [other for other in core if other in smaller]
    return [found.profiles[at] for at in core]
