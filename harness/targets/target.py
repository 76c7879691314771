"""The questions that a spec may ask of a target, and the two kinds of target that answer them.

`BuiltIn` wraps one of matchproof's own algorithms. `Timed` wraps a user's program: it writes the market as a request,
applies the time limit, and checks the shape of the answer. An answer of the wrong shape, such as {"h1": ["d1"]} for
{"d1": "h1"}, raises Crash and so becomes a finding.
"""

from collections.abc import Generator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol, cast

from ...impls.mechanism import Algorithm
from ...spec.markets.edits import reporting, with_ties_broken
from ...spec.markets.lists import Matching, Sides
from ...spec.markets.market import Market, as_json, sides_of, size_of
from ...spec.markets.metering import Meter, OutOfSteps
from ...spec.rules import kinds_in
from ...spec.rules.rule import Data, RuleFormat
from ...spec.text.errors import BadInput
from ...spec.text.quoting import quoted
from ..result import TooSlow
from .function import Crash
from .programs import Program

_SMALL = 8  # Agents on each side. Up to here every algorithm is quick, so its steps are not counted.
_MOST_STEPS = 1_000_000  # Under a second, and several times what DA takes on the largest market of a search.


class Target(Protocol):
    def matching(self, market: Market) -> Matching: ...

    def matching_if_any(self, market: Market) -> Matching | None: ...

    def menu(self, market: Market, applicant: str) -> frozenset[str]: ...

    def is_stable(self, market: Market, matching: Matching) -> bool: ...


@contextmanager
def _metered(market: Market) -> Generator[Sides]:
    """Counts steps on a large market, where some of the paper's algorithms would take hours. Raises TooSlow."""
    try:
        yield sides_of(market) if max(size_of(market)) <= _SMALL else Meter(_MOST_STEPS).watching(sides_of(market))
    except OutOfSteps:
        raise TooSlow from None


@dataclass(frozen=True)
class BuiltIn:
    """A built-in mechanism or implementation. It reads lists only by queries, so it can run on lazy markets."""

    algorithm: Algorithm
    blind: bool = False

    def matching(self, market: Market) -> Matching:
        with _metered(market) as sides:
            return self.algorithm.run(sides)

    def matching_if_any(self, market: Market) -> Matching | None:
        return self.matching(market)

    def menu(self, market: Market, applicant: str) -> frozenset[str]:
        with _metered(market) as sides:
            return self.algorithm.menu(sides.reporting(applicant, ()) if self.blind else sides, applicant)

    def is_stable(self, market: Market, matching: Matching) -> bool:
        raise BadInput(f"{self.algorithm.name} does not judge stability")


@dataclass(frozen=True)
class Timed:
    """A user's program, with a time limit of `seconds` for each call."""

    program: Program
    seconds: float
    kinds: Sequence[RuleFormat] = ()  # The kinds of rule being tried. Their keys are passed even if empty.
    blind: bool = False  # When asked for a menu, the program gets an empty list in place of the applicant's own.

    def matching(self, market: Market) -> Matching:
        return _as_matching(self._ask(market, "matching"), market)

    def matching_if_any(self, market: Market) -> Matching | None:
        answer = self._ask(market, "matching or none")
        return None if answer is None else _as_matching(answer, market)

    def menu(self, market: Market, applicant: str) -> frozenset[str]:
        shown = reporting(market, applicant, ()) if self.blind else market
        return _as_menu(self._ask(shown, "menu", applicant=applicant), market)

    def is_stable(self, market: Market, matching: Matching) -> bool:
        return _as_verdict(self._ask(market, "verdict", matching=dict(matching)))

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
        """Removes the keys that the function does not take. Raises BadInput if that would hide a rule from it."""
        for kind in kinds_in(request):
            if kind.key not in keys:
                wanted = " or ".join(kind.parameters)
                raise BadInput(f"the market has {kind.title}, but the target has no parameter {wanted}")
        if "groups" not in keys and "groups" not in self.program.never_given:  # No rule that it takes reads them.
            request.pop("groups", None)
        if "capacities" not in keys:
            for kind in self.kinds:
                if kind.encode_capacities:
                    kind.encode_capacities(request)
            del request["capacities"]


def _misshapen(answer: object, why: str) -> Crash:
    return Crash("shape", f"The answer has the wrong shape: {why}.", f"it returned {quoted(answer)}")


def _as_matching(answer: object, market: Market) -> Matching:
    """Checks the shape of a matching. An applicant who is left out is unmatched."""
    if not isinstance(answer, dict):
        raise _misshapen(answer, "it must map each applicant to an institution, or to nothing")
    entries = cast(dict[str, Any], answer)
    applicants, institutions = market.preferences, market.priorities
    for a, h in entries.items():
        if a not in applicants:
            raise _misshapen(entries, f"its keys must be applicants, and {quoted(a)} is not one")
        if h is not None and not (isinstance(h, str) and h in institutions):
            raise _misshapen(entries, f"{quoted(a)} is given {quoted(h)}, which is not an institution")
    return {a: entries.get(a) for a in applicants}


def _as_menu(answer: object, market: Market) -> frozenset[str]:
    if not isinstance(answer, list | dict):
        raise _misshapen(answer, "a menu is a collection of institutions")
    names, institutions = list(cast(list[Any], answer)), market.priorities
    for h in names:
        if not (isinstance(h, str) and h in institutions):
            raise _misshapen(names, f"{quoted(h)} is not an institution")
    return frozenset(names)


def _as_verdict(answer: object) -> bool:
    if answer not in (True, False):
        raise _misshapen(answer, "it must be true or false")
    return bool(answer)
