"""How long a target may take, and whether its silence is a hang or only slowness on a large market."""

from dataclasses import dataclass, field

from ..spec.market import Market, size_of

_FIRST_CALL_SECONDS = 5.0


def _bulk(market: Market) -> tuple[int, int, int]:
    return *size_of(market), sum(market.capacities.values())


@dataclass
class Pace:
    timeout: float
    hurry: bool = False  # While a hang is being shrunk, a shorter wait will do. The result is confirmed.
    grace: float | None = None  # Further time for a first call, which may import or compile. None until one is seen.
    slowest: float = 0.0  # Of the answers on small markets.
    sizes: set[tuple[int, int]] = field(default_factory=set[tuple[int, int]])  # Of those markets.
    given_up: list[tuple[int, int, int]] = field(default_factory=list[tuple[int, int, int]])

    def allowance(self, first: bool) -> float:
        seconds = min(self.timeout, max(0.1, 10 * self.slowest)) if self.hurry else self.timeout
        return seconds + first * (_FIRST_CALL_SECONDS if self.grace is None else self.grace)

    def has_given_up_on(self, market: Market) -> bool:
        return any(all(map(int.__le__, slow, _bulk(market))) for slow in self.given_up)

    def answered(self, market: Market, first: bool, seconds: float) -> None:
        if first:
            self.grace = min(max(2 * seconds, self.grace or 0), _FIRST_CALL_SECONDS)
        elif max(size := size_of(market)) <= 8:
            self.slowest = max(self.slowest, seconds)
            self.sizes.add(size)

    def silent(self, market: Market) -> bool:
        """Whether it hung. Correct code may be exponential, so past 4x4 it must have been quick on nearly this size."""
        (n, m), self.grace = size_of(market), self.grace or 0.0
        quick = self.slowest < self.timeout / 100 and any(a >= n - 1 and b >= m - 1 for a, b in self.sizes)
        hung = max(n, m) <= (8 if quick else 4) and max(market.capacities.values(), default=0) <= 8
        self.given_up += [] if hung else [_bulk(market)]
        return hung
