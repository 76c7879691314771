"""What `exists` answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from ...harness.result import Size
from ...spec.markets.market import as_json
from .readable_proof import Impossibility


@dataclass(frozen=True)
class Answer:
    answer: Literal["yes", "no", "unknown"]
    extent: str  # What was covered, or why there is no conclusion. The scope opens with it.
    size: Size  # That of the markets of a no. Otherwise, the size that was asked for.
    proof: Impossibility | None = None
    mechanisms: Sequence[str] = ()
    only: bool | None = None
    statements: Mapping[str, str] = field(default_factory=dict[str, str])  # Each property, as it was understood.
    seconds: float = 0
    notes: tuple[str, ...] = ()
    clocks: tuple[str, ...] = ()  # Each thing that a clock decided, and that another machine might decide otherwise.
    interrupted: bool = False

    @property
    def scope(self) -> str:
        return "; ".join([self.extent, *self.notes, *self.clocks])

    @property
    def repeatable(self) -> bool:
        return not (self.clocks or self.interrupted)

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"answer": self.answer, "size": list(self.size), "scope": self.scope}
        data |= {"statements": dict(self.statements), "seconds": round(self.seconds, 3), "repeatable": self.repeatable}
        if self.proof:
            data["markets"] = [as_json(market) for market in self.proof.markets]
            data |= {"allowed": self.proof.allowed, "argument": self.proof.argument}
        if self.answer == "yes":
            data |= {"mechanisms": list(self.mechanisms), "only": self.only}
        return data
