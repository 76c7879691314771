"""A finding is data. The terminal, JSON, JUnit, pytest and HTML outputs are views of these records."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from ..spec.market import Market, as_json
from ..spec.record import Record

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


Property = Callable[[Market], Failure | None]


class TooSlow(Exception):
    """A property could not be decided in time on a large market. That is no failure."""


@dataclass(frozen=True, kw_only=True)
class Counterexample(Failure, Record):
    market: Market
    earlier: tuple[Market, ...] = ()  # The calls that must come first, for a target that keeps state.

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"market": as_json(self.market), "applicant": self.applicant, "expected": self.expected}
        data |= {"actual": self.actual} if self.error is None else {"error": self.error}
        data |= {} if self.matching is None else {"matching": dict(self.matching)}
        data |= {"earlier": [as_json(market) for market in self.earlier]} if self.earlier else {}
        return data | {"reason": self.reason}


def witness(market: Market, failure: Failure | None) -> Counterexample | None:
    if failure is None:
        return None
    return Counterexample(market=market, **{part.name: getattr(failure, part.name) for part in fields(Failure)})


@dataclass(frozen=True)
class Result(Record):
    name: str
    verdict: Verdict
    engine: str
    scope: str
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

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"name": self.name, "verdict": self.verdict, "expected": self.expected}
        data |= {"engine": self.engine, "scope": self.scope, "seconds": round(self.seconds, 3), "seed": self.seed}
        optional = {
            "statement": self.statement,
            "against": self.against,
            "size": self.size and list(self.size),
            "runs": self.runs,
            "trusts": None if self.trusts is None else list(self.trusts),
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "replay": self.replay,
            "figures": dict(self.figures) or None,
        }
        return data | {key: value for key, value in optional.items() if value is not None}


def as_expected(result: Result) -> bool:
    return result.verdict != "unknown" and (result.verdict == "refuted") == (result.expected == "refuted")


def exit_code(results: list[Result]) -> int:
    """0 if all are as expected, 1 if any is the opposite, and otherwise 3: no conclusion."""
    off = [result for result in results if not as_expected(result)]
    return 1 if any(result.verdict != "unknown" for result in off) else 3 if off or not results else 0
