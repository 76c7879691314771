"""A finding is data. The terminal, JSON, JUnit, pytest and HTML outputs are views of these records."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from ..spec.markets.market import Market, as_json, size_of
from ..spec.text.record import Record

Verdict = Literal["proved", "bounded", "sampled", "refuted", "unknown"]
Size = tuple[int, int]


@dataclass(frozen=True)
class Failure:
    """What is wrong on one market. `expected` and `actual` are JSON values."""

    reason: str
    applicant: str | None = None
    expected: Any = None
    actual: Any = None
    error: str | None = None  # Stands in place of `actual` where the target raised, exited or hung.
    matching: Mapping[str, str | None] | None = None  # The matching that a checker was asked about.
    marked: tuple[tuple[str, str], ...] = ()  # The blocking pair or the rejection cycle, for drawings.
    kind: str = "wrong answer"  # Shrinking keeps this, so that one fault does not turn into another.
    traceback: str | None = None  # For a crash: the target's own frames.
    against: str | None = None  # The spec that it breaks.
    other: Market | None = None  # The edited market that a property compares with. `expected` is the answer there.
    fatal: bool = False  # The target hung or its process ended, so to try again costs much.


MarketTest = Callable[[Market], Failure | None]


class TooSlow(Exception):
    """A property could not be decided in time on a large market. That is no failure."""


class NoAnswerInTime(TooSlow):
    """It was the target's own clock that gave the market up, and not a count of calls."""


class SetAside(BaseException):
    """A property is not about this market. Not an Exception, so that the code around `assume` lets it through."""


def assume(condition: object) -> None:
    """Sets the market aside unless the condition holds. Such markets are counted apart, and are no evidence."""
    if not condition:
        raise SetAside("matchproof.assume set this market aside")


@dataclass(frozen=True, kw_only=True)
class Counterexample(Failure, Record):
    market: Market
    earlier: tuple[Market, ...] = ()  # The calls that must come first, for a target that keeps state.
    minimal: bool = False  # Every market with fewer agents was tried, and passed.
    found_by: str | None = None  # The engine that met it, before it was shrunk.
    replay: str | None = None
    saved_in: str | None = None  # The file, for a market that is too large to print.

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"market": as_json(self.market), "applicant": self.applicant, "expected": self.expected}
        data |= {"actual": self.actual} if self.error is None else {"error": self.error}
        optional = {
            "other": self.other and as_json(self.other),
            "traceback": self.traceback,
            "matching": None if self.matching is None else dict(self.matching),
            "earlier": [as_json(market) for market in self.earlier] or None,
            "against": self.against,
            "found_by": self.found_by,
        }
        data |= {key: value for key, value in optional.items() if value is not None}
        return data | {"reason": self.reason, "minimal": self.minimal}


def witness(market: Market, failure: Failure | None) -> Counterexample | None:
    if failure is None:
        return None
    return Counterexample(market=market, **{part.name: getattr(failure, part.name) for part in fields(Failure)})


def attempt(prop: MarketTest, market: Market) -> Counterexample | None:
    """None also where the property is too slow on the market, or is not about it."""
    try:
        return witness(market, prop(market))
    except (TooSlow, SetAside):
        return None


@dataclass(frozen=True, eq=False)
class Coverage(Record):
    """The markets that a search judged: how many came from each engine, and how far they reached."""

    engines: Mapping[str, int] = field(default_factory=dict[str, int])
    largest: Size = (0, 0)  # The one with the most agents.
    longest_preference: int = 0
    longest_priority: int = 0
    most_seats: int = 0

    @staticmethod
    def of(market: Market) -> "Coverage":
        wishes, ranks = (max(map(len, lists.values()), default=0) for lists in (market.preferences, market.priorities))
        return Coverage({}, size_of(market), wishes, ranks, max(market.capacities.values(), default=0))

    def __add__(self, other: "Coverage") -> "Coverage":
        return Coverage(
            {**self.engines, **{name: self.engines.get(name, 0) + runs for name, runs in other.engines.items()}},
            max(self.largest, other.largest, key=sum),
            max(self.longest_preference, other.longest_preference),
            max(self.longest_priority, other.longest_priority),
            max(self.most_seats, other.most_seats),
        )

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"engines": dict(self.engines), "largest": list(self.largest)}


@dataclass(frozen=True)
class Promises(Record):
    """What a refuted target passes under."""

    assume: tuple[str, ...]
    size: str | None
    min_size: str | None
    runs: int | None  # Where the search that passed is not the default one.
    command: str | None = None
    pytest: str | None = None

    def to_json(self) -> dict[str, Any]:
        data = {"assume": list(self.assume), "size": self.size}
        return data | {"min_size": self.min_size} if self.min_size else data


@dataclass(frozen=True)
class Result(Record):
    name: str
    verdict: Verdict
    engine: str
    extent: str  # What was covered, or why there is no conclusion. The scope opens with it.
    expected: Literal["holds", "refuted"] = "holds"
    seconds: float = 0.0
    seed: int = 0
    size: Size | None = None
    runs: int | None = None
    trusts: tuple[str, ...] | None = None
    counterexample: Counterexample | None = None
    replay: str | None = None
    figures: Mapping[str, Any] = field(default_factory=dict[str, Any])  # What a claim measured on the way.
    statement: str | None = None  # A claim in the logic, as it was understood.
    against: str | None = None  # The spec that `check` held the target to.
    findings: tuple[Counterexample, ...] | None = None  # From `check`: one for each fault, from `counterexample` on.
    passes_with: Promises | None = None
    set_aside: int = 0
    coverage: Coverage | None = None
    interrupted: bool = False
    hindered: bool = False  # Something other than time ended the search.
    bad_input: bool = False  # There is no verdict, because of what the scope says is wrong with the claim.
    notes: tuple[str, ...] = ()  # Further facts for the scope, such as who judged the answers.
    clocks: tuple[str, ...] = ()  # Each thing that a clock decided, and that another machine might decide otherwise.
    warnings: tuple[str, ...] = ()  # Whole sentences.
    one_seat: bool = False  # It covers only markets with one seat each.

    @property
    def scope(self) -> str:
        return "; ".join([self.extent, *self.notes, *self.clocks])

    @property
    def repeatable(self) -> bool:
        return not (self.clocks or self.interrupted)

    def and_then(self, further: "Result") -> "Result":
        """Two searches of one thing, as one result. It has the verdict and the size of the further one."""
        return replace(
            further,
            extent=self.extent,
            notes=(*self.notes, f"also {further.extent}", *further.notes),
            runs=(self.runs or 0) + (further.runs or 0),
            set_aside=self.set_aside + further.set_aside,
            coverage=self.coverage + further.coverage if self.coverage and further.coverage else None,
            clocks=(*self.clocks, *further.clocks),
            warnings=(*self.warnings, *further.warnings),
        )

    def by_clock(self, decided: str) -> "Result":
        return replace(self, clocks=tuple(dict.fromkeys([*self.clocks, decided])))

    def warning(self, *sentences: str) -> "Result":
        return replace(self, warnings=tuple(dict.fromkeys([*self.warnings, *sentences])))

    def noting(self, *notes: str) -> "Result":
        return replace(self, notes=(*self.notes, *filter(None, notes)))

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"name": self.name, "verdict": self.verdict, "expected": self.expected}
        data |= {"engine": self.engine, "scope": self.scope, "seconds": round(self.seconds, 3), "seed": self.seed}
        data |= {"repeatable": self.repeatable, "warnings": list(self.warnings)}
        optional = {
            "statement": self.statement,
            "against": self.against,
            "size": self.size and list(self.size),
            "runs": self.runs,
            "set_aside": self.set_aside or None,
            "coverage": self.coverage and self.coverage.to_json(),
            "trusts": None if self.trusts is None else list(self.trusts),
            "counterexample": self.counterexample and self._with_engine(self.counterexample),
            "replay": self.replay,
            "figures": dict(self.figures) or None,
        }
        data |= {key: value for key, value in optional.items() if value is not None}
        if self.findings is not None:
            data["findings"] = list(map(self._with_engine, self.findings))
            data["passes_with"] = self.passes_with and self.passes_with.to_json()
        return data

    def _with_engine(self, found: Counterexample) -> dict[str, Any]:
        return replace(found, found_by=found.found_by or self.engine).to_json()


def as_expected(result: Result) -> bool:
    return result.verdict != "unknown" and (result.verdict == "refuted") == (result.expected == "refuted")


def exit_code(results: list[Result]) -> int:
    """2 for bad input, 1 if any is the opposite of what was expected, 3 if any has no conclusion, and otherwise 0."""
    off = [result for result in results if not as_expected(result)]
    if any(result.bad_input for result in off):
        return 2
    if any(result.verdict != "unknown" for result in off):
        return 1
    return 3 if off or not results else 0
