"""Finds the clashes within a set of markets, and then a few markets on which every way to pick has one.

A clash is a pair of picks that no mechanism may make together, because some property fails between them. The folder's
`__init__.py` has an example.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from ...impls.world import world_of_algorithms
from ...oracles.solving.limits import OutOfWork, SolverBudget
from ...oracles.solving.z3_session import Session
from ...spec.logic.memo import memo
from ...spec.logic.values import Pairs, World
from ...spec.markets.lists import Sides
from .question import OneSeatMarket, Question

_MOST_CLASHES = 1_000_000  # In one set of markets. All of them are held in memory, and then given to Z3.
# What the loops in Python cost, in the steps that `SolverBudget` counts.
_STEPS_A_MARKET = 100
_STEPS_A_PAIR = 2  # To judge a matching, for each applicant and institution.
STEPS_AN_EDIT = 15
STEPS_A_COMPARISON = 20  # To compare a matching with one on an edited market.
Selection = tuple[int, int]  # A pick: the index of a market, and the index of one of its allowed matchings.


@memo
def _one_seat_each(applicants: tuple[str, ...], institutions: tuple[str, ...]) -> list[Pairs]:
    every = World(applicants, institutions)["Matching"]
    return [mu for mu in every if len(mu.of_institution) == len(mu.pairs)]


def allowed(question: Question, sides: Sides, effort: SolverBudget) -> list[Pairs]:
    """The matchings of this market that have all the properties which need no edit."""
    world, read = world_of_algorithms(sides), sides.preferences.read
    pairs = len(world["Applicant"]) * len(world["Institution"])
    listed = {(a, h) for a in world["Applicant"] for h in read(a)}
    every = _one_seat_each(world["Applicant"], world["Institution"])
    effort.spend(_STEPS_A_MARKET + len(every))
    found = [mu for mu in every if listed.issuperset(mu.pairs)]  # This is the first property, POSSIBLE, but quicker.
    for prop in question.on_one_market[1:]:
        effort.spend(_STEPS_A_PAIR * pairs * len(found))
        found = [mu for mu in found if prop.holds(world, sides, mu)]
    return found


@dataclass(frozen=True)
class Clashes:
    markets: Sequence[OneSeatMarket]
    allowed: Sequence[Sequence[Pairs]]  # For each market.
    against: dict[Selection, set[Selection]]  # For each pick, those that it clashes with.


def clashes(question: Question, markets: Sequence[OneSeatMarket], effort: SolverBudget) -> Clashes:
    """Compares each market with each of its edits that is also in the set."""
    index = {market: at for at, market in enumerate(markets)}
    sides = [market.sides() for market in markets]
    choices = [allowed(question, it, effort) for it in sides]
    against: dict[Selection, set[Selection]] = defaultdict(set)
    if not all(choices):  # A market that allows no matching is a conflict by itself.
        return Clashes(markets, choices, against)
    count = 0
    for here, market in enumerate(markets):
        world = world_of_algorithms(sides[here])
        for prop, change, edited in question.edits(market):
            effort.spend(STEPS_AN_EDIT)
            if (there := index.get(edited)) is None:
                continue
            effort.spend(STEPS_A_COMPARISON * len(choices[here]) * len(choices[there]))
            for j, mu in enumerate(choices[here]):
                for k, nu in enumerate(choices[there]):
                    can_meet = here != there or j == k  # An edit may change nothing, and a market has only one pick.
                    if can_meet and not prop.holds(world, sides[here], mu, sides[there], nu, *change.values):
                        against[here, j].add((there, k))
                        against[there, k].add((here, j))
                        count += 1
            if count > _MOST_CLASHES:
                raise OutOfWork("a set of markets has too many forbidden pairs of matchings to hold in memory")
    return Clashes(markets, choices, against)


def reading_cost(markets: Sequence[OneSeatMarket]) -> tuple[int, int]:
    """How much a reader must take in. Few markets with short lists make the proof that is easiest to read."""
    return len(markets), sum(len(names) for market in markets for side in market for _, names in side)


def _star(found: Clashes, centre: int) -> list[int] | None:
    """A conflict of the simplest shape, if there is one around this market.

    Each of the centre's matchings is ruled out by one neighbour, since it clashes with all that the neighbour allows.
    The neighbours are chosen greedily: first the one that rules out the most.
    """
    blockers: list[set[int]] = []  # For each of the centre's matchings, the neighbours that rule it out.
    for j in range(len(found.allowed[centre])):
        hits = Counter(there for there, _ in found.against.get((centre, j), ()) if there != centre)
        blockers.append({there for there, count in hits.items() if count == len(found.allowed[there])})
        if not blockers[-1]:
            return None
    star = [centre]
    while blockers:
        counts = Counter(there for group in blockers for there in group)
        best = min(counts, key=lambda at: (-counts[at], len(found.allowed[at]), reading_cost([found.markets[at]]), at))
        star.append(best)
        blockers = [group for group in blockers if best not in group]
    return star


class PickingProblem:
    """The problem of picking on every market without a clash, as Z3 sees it.

    There is a Boolean for each pick. There is also a switch for each market, which says that something must be picked
    there, so that one session can be asked about any subset of the markets.
    """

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
        """A subset of these markets that is a conflict. None if there is a way to pick on all of them."""
        reply = self._session.check(*(f"m{at}" for at in markets))
        return None if reply.is_possible else sorted(int(switch[1:]) for switch in reply.names)


def conflict(found: Clashes, effort: SolverBudget) -> list[OneSeatMarket] | None:
    """A conflict from which no market can be dropped. None if there is a way to pick on all the set's markets."""
    everywhere = range(len(found.markets))
    stars = list(filter(None, (_star(found, at) for at in everywhere)))
    best = min(stars, key=lambda star: reading_cost([found.markets[at] for at in star]), default=None)
    problem = PickingProblem(found, effort)
    core = best or problem.core(everywhere)
    if core is None:
        return None
    for at in list(core):
        if at in core and (smaller := problem.core([other for other in core if other != at])):
            core = [other for other in core if other in smaller]
    return [found.markets[at] for at in core]
