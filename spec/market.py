"""A market: who lists whom, and how many seats there are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from ..text.files import read_json
from .lists import Sides, Written
from .validation import Parts, validate

V = TypeVar("V")
Rankings = Mapping[str, Sequence[str | Sequence[str]]]  # A nested list is a tie.


def _refuse(*_: object, **__: object) -> NoReturn:
    raise TypeError("a Market is immutable; build a new one from copies of its parts")


class Frozen(dict[str, V]):
    """A read-only dict that, unlike a mapping proxy, can be pickled and written as JSON."""

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Frozen, (dict(self),)


class Market:
    """Strict, possibly partial lists on both sides, and seats for each institution.

    Ties in priorities are broken by `lottery`, and ties in preferences by `institution_order`.
    """

    _parts: Parts

    def __init__(
        self,
        preferences: Rankings,
        priorities: Rankings,
        capacities: Mapping[str, int] | None = None,
        *,
        lottery: Sequence[str] | Mapping[str, Sequence[str]] | None = None,
        institution_order: Sequence[str] | None = None,
    ) -> None:
        data = {"preferences": preferences, "priorities": priorities, "capacities": capacities}
        vars(self)["_parts"] = validate(data | {"lottery": lottery, "institution_order": institution_order})

    @staticmethod
    def load(path: str | PathLike[str]) -> Market:
        return from_parts(validate(read_json(Path(path)), str(path)))

    @cached_property
    def preferences(self) -> Mapping[str, tuple[str, ...]]:
        return Frozen(self._parts.preferences.lists)

    @cached_property
    def priorities(self) -> Mapping[str, tuple[str, ...]]:
        return Frozen(self._parts.priorities.lists)

    @cached_property
    def capacities(self) -> Mapping[str, int]:
        return Frozen(self._parts.capacities)

    @cached_property
    def _sides(self) -> Sides:
        preferences, priorities, capacities = self._parts
        return Sides(
            Written(preferences.lists, {}, preferences.places), Written(priorities.lists, capacities, priorities.places)
        )

    def _key(self) -> tuple[object, ...]:  # The order of the applicants matters to serial dictatorship.
        return (tuple(self.preferences.items()), frozenset(self.priorities.items()), frozenset(self.capacities.items()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Market) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Market is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Market is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return from_parts, (self._parts,)

    def __repr__(self) -> str:
        return f"Market({', '.join(f'{key}={value!r}' for key, value in as_json(self).items())})"


# These are functions, not methods, so that the public class has only what users may rely on.


def from_parts(parts: Parts) -> Market:
    market = object.__new__(Market)
    vars(market)["_parts"] = parts
    return market


def parts_of(market: Market) -> Parts:
    return market._parts  # pyright: ignore[reportPrivateUsage]


def sides_of(market: Market) -> Sides:
    """The market behind the query interface."""
    return market._sides  # pyright: ignore[reportPrivateUsage]


def size_of(market: Market) -> tuple[int, int]:
    preferences, priorities = sides_of(market)
    return len(preferences.agents), len(priorities.agents)


def as_json(market: Market) -> dict[str, Any]:
    """A market file's content, in fresh dicts and lists."""
    return {
        "preferences": {name: list(entries) for name, entries in market.preferences.items()},
        "priorities": {name: list(entries) for name, entries in market.priorities.items()},
        "capacities": dict(market.capacities),
    }


def numbered(n: int, m: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The paper's names for n applicants and m institutions."""
    return tuple(f"d{k + 1}" for k in range(n)), tuple(f"h{k + 1}" for k in range(m))
