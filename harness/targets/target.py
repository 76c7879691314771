"""What a spec asks its questions of: an implementation of ours, or a user's program under a time limit."""

from collections.abc import Generator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

from ...impls.mechanism import Algorithm
from ...spec.markets.edits import reporting, with_ties_broken
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, as_json, sides_of, size_of
from ...spec.markets.metering import Meter, OutOfSteps
from ...spec.rules import kinds_in
from ...spec.rules.rule import Data, RuleFormat
from ...spec.text.errors import BadInput
from ..result import TooSlow
from . import answers
from .programs import Program

_SMALL = 8  # A side.
_MOST_STEPS = 1_000_000  # Under a second, and several times what DA takes on the largest market of a search.


class Target(Protocol):
    def matching(self, market: Market) -> Matching: ...

    def matching_if_any(self, market: Market) -> Matching | None: ...

    def menu(self, market: Market, applicant: str) -> frozenset[str]: ...

    def is_stable(self, market: Market, matching: Matching) -> bool: ...


@contextmanager
def _metered(market: Market) -> Generator[Sides]:
    """Some of the paper's algorithms would take hours on a large market. They have no clock, so steps are counted."""
    try:
        yield sides_of(market) if max(size_of(market)) <= _SMALL else Meter(_MOST_STEPS).watching(sides_of(market))
    except OutOfSteps:
        raise TooSlow from None


@dataclass(frozen=True)
class BuiltIn:
    """One of the paper's algorithms. It reads lists only by queries, so lazy markets pay off."""

    row: Algorithm
    blind: bool = False

    def matching(self, market: Market) -> Matching:
        with _metered(market) as sides:
            return self.row.run(sides)

    def matching_if_any(self, market: Market) -> Matching | None:
        return self.matching(market)

    def menu(self, market: Market, applicant: str) -> frozenset[str]:
        with _metered(market) as sides:
            return self.row.menu(sides.reporting(applicant, ()) if self.blind else sides, applicant)

    def is_stable(self, market: Market, matching: Matching) -> bool:
        raise BadInput(f"{self.row.name} does not judge stability")


@dataclass(frozen=True)
class Timed:
    """Each call gets so many seconds, and each answer's shape is checked."""

    program: Program
    seconds: float
    kinds: Sequence[RuleFormat] = ()  # Of rules. It gets their keys even where a market has none.
    blind: bool = False  # For a menu, it gets an empty list in place of the applicant's own.

    def matching(self, market: Market) -> Matching:
        return answers.as_matching(self._ask(market, "matching"), market)

    def matching_if_any(self, market: Market) -> Matching | None:
        answer = self._ask(market, "matching or none")
        return None if answer is None else answers.as_matching(answer, market)

    def menu(self, market: Market, applicant: str) -> frozenset[str]:
        shown = reporting(market, applicant, ()) if self.blind else market
        return answers.as_menu(self._ask(shown, "menu", applicant=applicant), market)

    def is_stable(self, market: Market, matching: Matching) -> bool:
        return answers.as_verdict(self._ask(market, "verdict", matching=dict(matching)))

    def _ask(self, market: Market, wanted: str, **more: object) -> Any:
        request = as_json(market)
        if "lottery" in request or "institution_order" in request:
            request = as_json(with_ties_broken(market))
        keys = self.program.keys
        for key in keys if keys is not None else [key for kind in self.kinds for key in kind.parameters]:
            request.setdefault(key, {})
        if keys is not None:
            self._require_keys(request, keys)
        for key, value in more.items():  # CrossHair misreads `|` on dicts.
            request[key] = value
        return self.program.ask(request, wanted, self.seconds)

    def _require_keys(self, request: Data, keys: Sequence[str]) -> None:
        """Leaves the request with only those that the function takes. It is never left to ignore a rule."""
        for kind in kinds_in(request):
            if kind.key not in keys:
                wanted = " or ".join(kind.parameters)
                raise BadInput(f"the market has {kind.title}, but the target has no parameter {wanted}")
        if "groups" not in keys:  # No rule of this market reads them.
            request.pop("groups", None)
        if "capacities" not in keys:
            for kind in self.kinds:
                if kind.encode_capacities:
                    kind.encode_capacities(request)
            del request["capacities"]
