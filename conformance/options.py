"""What `check` is asked to do."""

from dataclasses import dataclass, field
from math import isfinite

from ..hunt.engines import ENGINES
from ..hunt.space import Space, show_size
from ..targets.shipping import Code
from ..targets.user_code import name_of
from ..text.errors import BadInput
from ..text.quoting import listing, quoted

DEFAULT_BUDGET = 10
DEFAULT_TIMEOUT = 2
LONGEST_DEFAULT = 120  # With no budget, a search may go on this long for its evidence.


@dataclass(frozen=True)
class Options:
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

    def __post_init__(self) -> None:
        if (self.target is None) == (self.command is None) or not self.against:
            raise BadInput("check needs --against, and either a TARGET or --command")
        if self.engine not in ENGINES:
            raise BadInput(f"--engine: {quoted(self.engine)} is not one of {listing(ENGINES)}")
        if not (self.seconds >= 0 and self.timeout > 0 and isfinite(self.timeout)):
            raise BadInput("--budget must be 0 or more seconds, and --timeout more than 0")
        if self.space.is_empty:
            raise BadInput(f"--min-size: no market of at least {show_size(self.space.least)} fits --size and --assume")

    @property
    def name(self) -> str:
        return (self.command or "") if self.target is None else name_of(self.target)

    @property
    def seconds(self) -> float:
        return DEFAULT_BUDGET if self.budget is None else self.budget
