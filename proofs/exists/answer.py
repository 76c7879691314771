"""What `exists` answers: yes, no or unknown.

An answer is the `Result` of the claim "some mechanism has these properties", with its own JSON. A no refutes that
claim. A yes is `bounded`, since it covers only the markets up to some size.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...harness.result import Result, Size
from ...spec.markets.market import as_json
from .readable_proof import Impossibility


@dataclass(frozen=True, kw_only=True)
class Answer(Result):
    size: Size = (0, 0)  # For a no, the size of its markets. Otherwise, the size that was asked for.
    proof: Impossibility | None = None  # For a no.
    mechanisms: Sequence[str] = ()  # For a yes, the built-in mechanisms that have the properties.
    only: bool | None = None  # For a yes, whether just one mechanism has them. None if that is not settled.
    statements: Mapping[str, str] = field(default_factory=dict[str, str])  # Each property, as it was understood.

    @property
    def answer(self) -> str:
        return {"bounded": "yes", "refuted": "no", "unknown": "unknown"}[self.verdict]

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {"answer": self.answer, "size": list(self.size), "scope": self.scope}
        data |= {"statements": dict(self.statements), "seconds": round(self.seconds, 3), "repeatable": self.repeatable}
        if self.proof:
            data["markets"] = [as_json(market) for market in self.proof.markets]
            data |= {"allowed": self.proof.allowed, "argument": self.proof.argument}
        if self.answer == "yes":
            data |= {"mechanisms": list(self.mechanisms), "only": self.only}
        return data
