"""What `check` is asked to do."""

from dataclasses import dataclass, field
from math import isfinite
from numbers import Real
from time import time

from ...spec.text.errors import BadInput
from ...spec.text.quoting import listing, quoted
from ..markets.space import Space, show_size
from ..search.engines.catalogue import ENGINES
from ..search.limits import OWN_SECONDS, Clocks, require_runs
from ..targets.shipping import Code
from ..targets.user_code import name_of

DEFAULT_TIMEOUT = 2


@dataclass(frozen=True)
class CheckOptions:
    target: Code | None
    against: tuple[Code, ...]
    command: str | None = None
    space: Space = field(default_factory=Space)
    engine: str = "auto"
    budget: float | None = None
    timeout: float = DEFAULT_TIMEOUT
    seed: int = 0
    first: bool = False
    rules_file: str | None = None  # Where the rules of `space` came from.
    blind: bool = False
    runs: int | None = None

    def __post_init__(self) -> None:
        if (self.target is None) == (self.command is None) or not self.against:
            raise BadInput("check needs --against, and either a TARGET or --command")
        if self.engine not in ENGINES:
            raise BadInput(f"--engine: {quoted(self.engine)} is not one of {listing(ENGINES)}")
        is_a_budget = self.budget is None or (isinstance(self.budget, Real) and self.budget >= 0)
        if not (is_a_budget and self.timeout > 0 and isfinite(self.timeout)):
            raise BadInput("--budget must be 0 or more seconds, and --timeout more than 0")
        require_runs(self.runs)
        if self.space.is_empty:
            raise BadInput(f"--min-size: no market of at least {show_size(self.space.least)} fits --size and --assume")

    @property
    def name(self) -> str:
        return (self.command or "") if self.target is None else name_of(self.target)

    def clocks(self, spent: float = 0) -> Clocks:
        """For a stage of the work after a failure. With `--runs` alone there are none, so that nothing can vary."""
        if self.budget is not None:
            return Clocks(deadline=time() + self.budget - spent)
        return Clocks(own_seconds=OWN_SECONDS / 2) if self.runs is None else Clocks()
