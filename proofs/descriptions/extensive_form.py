"""Extensive-form descriptions (def:decision-dag): layered graphs, and checkers for the three outlines."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

Profile = tuple[Any, ...]  # A type for each player.


@dataclass(frozen=True)
class Environment:
    types: Sequence[Sequence[Any]]
    mechanism: Callable[[Profile], tuple[Hashable, ...]]  # An outcome says what each player gets.

    def menu(self, profile: Profile, i: int) -> frozenset[Hashable]:
        return frozenset(self.mechanism((*profile[:i], own, *profile[i + 1 :]))[i] for own in self.types[i])


@dataclass(frozen=True)
class Vertex:
    """With a `player`, it has an edge for each of her types. Without, it has one under None, or it is terminal."""

    player: int | None = None
    edges: Mapping[Any, Hashable] = field(default_factory=dict[Any, Hashable])  # To vertices of the next layer.
    menu: frozenset[Hashable] | None = None
    own: Hashable = None  # What i gets.
    outcome: tuple[Hashable, ...] | None = None


Description = Sequence[Mapping[Hashable, Vertex]]  # Layers. The first holds only the root.


class Break(NamedTuple):
    profile: Profile
    reason: str


Condition = Callable[[Profile, list[Vertex]], Iterator[str]]


def _first_break(description: Description, environment: Environment, *conditions: Condition) -> Break | None:
    if not description or len(description[0]) != 1:
        return Break((), "the first layer must hold just the root")
    for profile in product(*environment.types):
        path = list(description[0].values())
        while (vertex := path[-1]).edges:
            edge = None if vertex.player is None else profile[vertex.player]
            layer = description[len(path)] if len(path) < len(description) else dict[Hashable, Vertex]()
            if edge not in vertex.edges or vertex.edges[edge] not in layer:
                return Break(profile, f"no edge leads on from layer {len(path)}")
            path.append(layer[vertex.edges[edge]])
        for reason in (reason for condition in conditions for reason in condition(profile, path)):
            return Break(profile, reason)
    return None


def _outcome_condition(environment: Environment) -> Condition:
    def condition(profile: Profile, path: list[Vertex]) -> Iterator[str]:
        if path[-1].outcome != (outcome := environment.mechanism(profile)):
            yield f"it ends in {path[-1].outcome}, but the mechanism gives {outcome}"

    return condition


def _menu_condition(environment: Environment, i: int, k: int) -> Condition:
    def condition(profile: Profile, path: list[Vertex]) -> Iterator[str]:
        if any(vertex.player == i for vertex in path[: k - 1]):
            yield f"(a) player {i} is queried before layer {k}"
        elif not 0 < k < len(path) or path[k - 1].player != i:
            yield f"(b) layer {k} does not query player {i}"
        elif path[k - 1].menu != (menu := environment.menu(profile, i)):
            yield f"(b) layer {k} shows the menu {set(path[k - 1].menu or ())}, but her menu is {set(menu)}"
        elif path[k].own != (own := environment.mechanism(profile)[i]):
            yield f"(c) it gives her {path[k].own}, but the mechanism gives her {own}"

    return condition


def check_outcome(description: Description, environment: Environment) -> Break | None:
    return _first_break(description, environment, _outcome_condition(environment))


def check_menu(description: Description, environment: Environment, i: int) -> Break | None:
    return _first_break(description, environment, _menu_condition(environment, i, len(description) - 1))


def check_menu_in_outcome(description: Description, environment: Environment, i: int) -> Break | None:
    """Only the first layer that queries i can be the paper's layer k."""
    k = next((at for at, layer in enumerate(description, 1) if any(v.player == i for v in layer.values())), 0)
    return _first_break(description, environment, _outcome_condition(environment), _menu_condition(environment, i, k))


def unfold(start: Hashable, vertex: Callable[[int, Any], Vertex]) -> Description:
    """The graph of an algorithm. `vertex(layer, state)` says what it does there, and equal states merge."""
    layers = [{start: vertex(0, start)}]
    while states := dict.fromkeys(state for old in layers[-1].values() for state in old.edges.values()):
        layers.append({state: vertex(len(layers), state) for state in states})
    return layers
