"""Checks the paper's formal definition of a description (def:decision-dag) on two examples.

An extensive-form description is a graph in layers. Each vertex asks one player for her type, and her answer picks the
edge to the next layer. Labels on the vertices give i's menu, what she gets, or the whole outcome. To check one, we
follow the path of every profile of types, and compare its labels with the mechanism.

The examples are the second-price auction (fig:full-menu-only-2pa) and serial dictatorship.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

from ...harness.result import Result
from ...impls.sd import sd_for
from ...impls.shared_steps import MenuInOutcome
from ...oracles import brute_force
from ...spec.logic.values import rankings
from ...spec.markets.lists import Lists, Written
from ...spec.markets.market import Market, numbered, sides_of
from ...spec.text.errors import NoConclusion
from ..claim import ClaimRun

Profile = tuple[Any, ...]  # A type for each player.


@dataclass(frozen=True)
class Environment:
    """A mechanism, and each player's possible types."""

    types: Sequence[Sequence[Any]]
    mechanism: Callable[[Profile], tuple[Hashable, ...]]  # An outcome says what each player gets.

    def menu(self, profile: Profile, i: int) -> frozenset[Hashable]:
        return frozenset(self.mechanism((*profile[:i], own, *profile[i + 1 :]))[i] for own in self.types[i])


@dataclass(frozen=True)
class Vertex:
    """A vertex with a `player` has an edge for each of her types. Any other has one edge, under None, or none."""

    player: int | None = None
    edges: Mapping[Any, Hashable] = field(default_factory=dict[Any, Hashable])  # To vertices of the next layer.
    menu: frozenset[Hashable] | None = None  # The menu that is shown to i here.
    own: Hashable = None  # What i gets.
    outcome: tuple[Hashable, ...] | None = None


Description = Sequence[Mapping[Hashable, Vertex]]  # Layers. The first holds only the root.


class Breach(NamedTuple):
    """A profile on which a description breaks the definition."""

    profile: Profile
    reason: str


Condition = Callable[[Environment, Profile, list[Vertex]], Iterator[str]]  # Says what is wrong with a profile's path.


def _first_breach(description: Description, environment: Environment, *conditions: Condition) -> Breach | None:
    if not description or len(description[0]) != 1:
        return Breach((), "the first layer must hold just the root")
    for profile in product(*environment.types):
        path = list(description[0].values())
        while (vertex := path[-1]).edges:
            edge = None if vertex.player is None else profile[vertex.player]
            layer = description[len(path)] if len(path) < len(description) else dict[Hashable, Vertex]()
            if edge not in vertex.edges or vertex.edges[edge] not in layer:
                return Breach(profile, f"no edge leads on from layer {len(path)}")
            path.append(layer[vertex.edges[edge]])
        for reason in (reason for condition in conditions for reason in condition(environment, profile, path)):
            return Breach(profile, reason)
    return None


def _outcome_faults(environment: Environment, profile: Profile, path: list[Vertex]) -> Iterator[str]:
    if path[-1].outcome != (outcome := environment.mechanism(profile)):
        yield f"it ends in {path[-1].outcome}, but the mechanism gives {outcome}"


def _menu_faults(environment: Environment, profile: Profile, path: list[Vertex], i: int, k: int) -> Iterator[str]:
    """Parts (a) to (c) of the definition of a menu description, where layer k is the one that queries i."""
    if any(vertex.player == i for vertex in path[: k - 1]):
        yield f"(a) player {i} is queried before layer {k}"
    elif not 0 < k < len(path) or path[k - 1].player != i:
        yield f"(b) layer {k} does not query player {i}"
    elif path[k - 1].menu != (menu := environment.menu(profile, i)):
        yield f"(b) layer {k} shows the menu {set(path[k - 1].menu or ())}, but her menu is {set(menu)}"
    elif path[k].own != (own := environment.mechanism(profile)[i]):
        yield f"(c) it gives her {path[k].own}, but the mechanism gives her {own}"


def check_outcome(description: Description, environment: Environment) -> Breach | None:
    return _first_breach(description, environment, _outcome_faults)


def check_menu(description: Description, environment: Environment, i: int) -> Breach | None:
    return _first_breach(description, environment, partial(_menu_faults, i=i, k=len(description) - 1))


def check_menu_in_outcome(description: Description, environment: Environment, i: int) -> Breach | None:
    """Only the first layer that queries i can be the paper's layer k."""
    k = next((at for at, layer in enumerate(description, 1) if any(v.player == i for v in layer.values())), 0)
    return _first_breach(description, environment, _outcome_faults, partial(_menu_faults, i=i, k=k))


def unfold(start: Hashable, vertex: Callable[[int, Any], Vertex]) -> Description:
    """Builds the graph of an algorithm. `vertex(layer, state)` says what it does there, and equal states merge."""
    layers = [{start: vertex(0, start)}]
    while states := dict.fromkeys(state for old in layers[-1].values() for state in old.edges.values()):
        layers.append({state: vertex(len(layers), state) for state in states})
    return layers


Describe = Callable[[Lists, Lists, str], MenuInOutcome]
LOSE = "lose"
_MOST_PROFILES = 300_000  # Each profile is followed through the graph, so this bounds the time that --size can ask for.
_BAD_SIZE = f"this size has too few players, or more than {_MOST_PROFILES:,} profiles"


def auction(bidders: int, bids: int) -> Environment:
    """A bidder's outcome is the price that she wins at, or LOSE. The earlier bidder wins a tie."""

    def second_price(profile: Profile) -> tuple[Hashable, ...]:
        winner = profile.index(max(profile))
        return tuple(sorted(profile)[-2] if at == winner else LOSE for at in range(bidders))

    return Environment([range(bids)] * bidders, second_price)


def price_to_win(bidders: int, bids: int) -> Description:
    """The auction's menu description for the last bidder: ask the others in turn, and keep only the highest bid."""

    def vertex(layer: int, state: Any) -> Vertex:
        if layer < bidders - 1:
            return Vertex(layer, {bid: max(state, bid) for bid in range(bids)})
        if layer == bidders:
            return Vertex(own=state)
        edges = {bid: state if bid > state else LOSE for bid in range(bids)}
        return Vertex(layer, edges, menu=frozenset(edges.values()))

    return unfold(0, vertex)


def school_choice(n: int, m: int) -> Environment:
    """Serial dictatorship as an environment. The outcomes come from its definition, by brute force."""
    applicants, institutions = numbered(n, m)

    @cache
    def oracle(profile: Profile) -> tuple[Hashable, ...]:
        market = Market(dict(zip(applicants, profile, strict=True)), dict.fromkeys(institutions, ()))
        return tuple(brute_force.outcome("sd", sides_of(market)).values())

    return Environment([rankings(institutions)] * n, oracle)


def taking_turns(n: int, m: int, i: int, describe: Describe = sd_for) -> Description:
    """The graph of the real code for serial dictatorship, for applicant number i.

    A state is the lists that have been read so far, and its labels are what the code returns on those. In the paper's
    formal sense, staying unmatched is on the menu.
    """
    applicants, institutions = numbered(n, m)

    def vertex(layer: int, read: Any) -> Vertex:
        lists = dict.fromkeys(applicants, ()) | dict(zip(applicants, read, strict=False))
        described = describe(Written(lists), Written(dict.fromkeys(institutions, ())), applicants[i])
        outcome = tuple(described.finish().values())
        own = outcome[i] if layer > i else None
        if layer == n:
            return Vertex(own=own, outcome=outcome)
        edges = {ranking: (*read, ranking) for ranking in rankings(institutions)}
        return Vertex(layer, edges, frozenset([None, *described.menu]), own)

    return unfold((), vertex)


def _result(run: ClaimRun, found: Breach | None, scope: str, size: tuple[int, int]) -> Result:
    if found:
        return run.result("refuted", "exhaustive", f"on the profile {found.profile}, {found.reason}")
    return run.result("bounded", "exhaustive", scope, size=size)


def second_price_menu(run: ClaimRun) -> Result:
    bidders, bids = run.settings.size or (4, 5)
    if bidders < 2 or bids**bidders > _MOST_PROFILES:
        raise NoConclusion(_BAD_SIZE)
    found = check_menu(price_to_win(bidders, bids), auction(bidders, bids), bidders - 1)
    scope = f"every profile of {bidders} bidders and {bids} bids ({bids**bidders:,})"
    return _result(run, found, scope, (bidders, bids))


def sd_extensive_form(run: ClaimRun) -> Result:
    n, m = run.settings.size or (3, 3)
    if m > 6 or len(rankings(numbered(n, m)[1])) ** n > _MOST_PROFILES:  # Past 6, even listing the rankings is slow.
        raise NoConclusion(_BAD_SIZE)
    environment = school_choice(n, m)
    found = next(filter(None, (check_menu_in_outcome(taking_turns(n, m, i), environment, i) for i in range(n))), None)
    scope = f"every profile of {n} applicants' lists over {m} institutions, for each applicant"
    return _result(run, found, scope, (n, m))
