"""The records that every check gives back, and the exceptions by which a test declines a market.

A test (`MarketTest`) looks at one market, and returns a `Failure` or None. A `Counterexample` is a failure together
with its market. A `Result` is the outcome of a whole check: a verdict, a scope that says what the verdict covers, and
any counterexamples. The terminal, JSON, JUnit, pytest and HTML outputs are all views of a `Result`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from ..spec.markets.market import Market, as_file, size_of
from ..spec.text.json_view import JsonView

Verdict = Literal["proved", "bounded", "sampled", "refuted", "unknown"]
Size = tuple[int, int]  # Applicants, then institutions.


@dataclass(frozen=True)
class Failure:
    """What is wrong on one market. `expected` and `actual` are JSON values."""

    reason: str
    applicant: str | None = None
    expected: Any = None
    actual: Any = None
    error: str | None = None  # Stands in place of `actual` where the target raised, exited or hung.
    matching: Mapping[str, str | None] | None = None  # The matching that a checker was asked about, or one of many.
    marked: tuple[tuple[str, str], ...] = ()  # The blocking pair or the rejection cycle, for drawings.
    kind: str = "wrong answer"  # Shrinking keeps this, so that one fault does not turn into another.
    traceback: str | None = None  # For a crash: the target's own frames.
    against: str | None = None  # The spec that it breaks.
    other: Market | None = None  # The edited market that the test compared with. `expected` is the answer there.
    fatal: bool = False  # The target hung or its process ended, so another try is expensive.


MarketTest = Callable[[Market], Failure | None]


class TooSlow(Exception):
    """A test could not finish on a large market. This does not count as a failure."""


class NoAnswerInTime(TooSlow):
    """The target ran out of time. Unlike a limit on calls, this depends on the machine."""


class SetAside(BaseException):
    """The test does not apply to this market. As a BaseException, it gets past a user's `except Exception`."""


def assume(condition: object) -> None:
    """Sets the market aside unless the condition holds. Such markets are counted, but not as evidence."""
    if not condition:
        raise SetAside("matchproof.assume set this market aside")


@dataclass(frozen=True, kw_only=True)
class Counterexample(Failure, JsonView):
    market: Market
    earlier: tuple[Market, ...] = ()  # The calls that must come first, for a target that keeps state.
    minimal: bool = False  # Every market with fewer agents was tried, and passed.
    found_by: str | None = None  # The engine that found the failure, before it was shrunk.
    best: tuple[str, ...] = ()  # The objectives that it was judged by.
    replay: str | None = None  # A command that reproduces the failure.
    saved_in: str | None = None  # The file, for a market that is too large to print.

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"market": as_file(self.market), "applicant": self.applicant, "expected": self.expected}
        data |= {"actual": self.actual} if self.error is None else {"error": self.error}
        optional = {
            "other": self.other and as_file(self.other),
            "traceback": self.traceback,
            "matching": None if self.matching is None else dict(self.matching),
            "earlier": [as_file(market) for market in self.earlier] or None,
            "against": self.against,
            "best": list(self.best) or None,
            "found_by": self.found_by,
        }
        data |= {key: value for key, value in optional.items() if value is not None}
        return data | {"reason": self.reason, "minimal": self.minimal}


def witness(market: Market, failure: Failure | None) -> Counterexample | None:
    """Joins a failure to its market. No failure gives None."""
    if failure is None:
        return None
    return Counterexample(market=market, **{part.name: getattr(failure, part.name) for part in fields(Failure)})


def attempt(test: MarketTest, market: Market) -> Counterexample | None:
    """Runs the test. Gives None if the market passes, is set aside, or is too slow."""
    try:
        return witness(market, test(market))
    except (TooSlow, SetAside):
        return None


@dataclass(frozen=True, eq=False)
class Coverage(JsonView):
    """How many markets each engine contributed to a search, and how large they were."""

    engines: Mapping[str, int] = field(default_factory=dict[str, int])
    largest: Size = (0, 0)  # The size of the market with the most agents.
    longest_preference: int = 0
    longest_priority: int = 0
    most_seats: int = 0

    @staticmethod
    def of(market: Market) -> "Coverage":
        preference = max(map(len, market.preferences.values()), default=0)
        priority = max(map(len, market.priorities.values()), default=0)
        return Coverage({}, size_of(market), preference, priority, max(market.capacities.values(), default=0))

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
class PassesWith(JsonView):
    """The assumptions and sizes under which a refuted target passes."""

    assume: tuple[str, ...]
    size: str | None
    min_size: str | None
    runs: int | None  # None if the search that passed had the default number of runs.
    command: str | None = None
    pytest: str | None = None

    def to_json(self) -> dict[str, Any]:
        data = {"assume": list(self.assume), "size": self.size}
        return data | {"min_size": self.min_size} if self.min_size else data


@dataclass(frozen=True)
class FailedStep(JsonView):
    """A step of a proof that the solver did not confirm, and what a search of its goal found."""

    name: str
    statement: str  # Its goal.
    scope: str  # What the search showed, in words.
    counterexample: Counterexample | None = None
    clocks: tuple[str, ...] = ()  # As in a `Result`.

    def to_json(self) -> dict[str, Any]:
        found = self.counterexample and self.counterexample.to_json()
        return {"name": self.name, "counterexample": found, "statement": self.statement, "scope": self.scope}


@dataclass(frozen=True)
class Result(JsonView):
    """The outcome of checking one target or claim."""

    name: str
    verdict: Verdict
    engine: str
    extent: str  # What was covered, or why there is no conclusion. The scope opens with it.
    expected: Literal["holds", "refuted"] = "holds"
    seconds: float = 0.0
    seed: int = 0
    size: Size | None = None  # The largest size that was covered in full.
    runs: int | None = None
    trusts: tuple[str, ...] | None = None  # What a proof assumes.
    checked_by: str | None = None  # The proof assistant that has accepted the proof too.
    counterexample: Counterexample | None = None
    replay: str | None = None
    figures: Mapping[str, Any] = field(default_factory=dict[str, Any])  # What a claim measured on the way.
    statement: str | None = None  # A claim's formula, printed as matchproof understood it.
    against: str | None = None  # The spec that `check` compared the target with.
    findings: tuple[Counterexample, ...] | None = None  # One for each fault. The first is `counterexample`.
    passes_with: PassesWith | None = None
    set_aside: int = 0  # The number of markets that the test did not apply to.
    coverage: Coverage | None = None
    interrupted: bool = False
    hindered: bool = False  # An obstacle, such as a lost worker, ended the search.
    bad_input: bool = False  # The claim itself is faulty, and the scope says how.
    notes: tuple[str, ...] = ()  # Further facts for the scope, such as who judged the answers.
    clocks: tuple[str, ...] = ()  # Whatever depended on timing, and so might differ on another machine.
    warnings: tuple[str, ...] = ()  # Whole sentences.
    one_seat: bool = False  # The verdict covers only markets with one seat each.
    failed_steps: tuple[FailedStep, ...] = ()  # Of a user's own proof.

    @property
    def scope(self) -> str:
        return "; ".join([self.extent, *self.notes, *self.clocks])

    @property
    def repeatable(self) -> bool:
        return not (self.clocks or self.interrupted)

    def and_then(self, further: "Result") -> "Result":
        """Joins two searches of the same thing. The verdict and the size are those of `further`."""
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

    def by_clock(self, *decided: str) -> "Result":
        """Adds to the scope what depended on timing. The result is then not `repeatable`."""
        return replace(self, clocks=tuple(dict.fromkeys([*self.clocks, *decided])))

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
            "checked_by": self.checked_by,
            "counterexample": self.counterexample and self._with_engine(self.counterexample),
            "replay": self.replay,
            "figures": dict(self.figures) or None,
            "failed_steps": [step.to_json() for step in self.failed_steps] or None,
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
    unexpected = [result for result in results if not as_expected(result)]
    if any(result.bad_input for result in unexpected):
        return 2
    if any(result.verdict != "unknown" for result in unexpected):
        return 1
    return 3 if unexpected or not results else 0
