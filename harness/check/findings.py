"""Groups a story's witnesses by cause, so that one fault is one finding."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...spec.markets.market import size_of
from ..markets.assumptions import spelled_out
from ..markets.space import NO_LIMIT, Space, show_size
from ..result import Counterexample, Failure, Size
from ..search.shrink import weight
from .diagnosis import like
from .infer_assumptions import Inference, Promise, as_advised, keeps, under, unexcused

_FAMILIES: dict[Promise, str] = {
    **dict.fromkeys(("complete-preferences", "complete-priorities", "mutual", "nonempty"), "lists"),
    **dict.fromkeys(("one-seat", "positive-seats"), "seats"),
    **dict.fromkeys(("distinct-names", "plain-names"), "names"),
}


class Fault(NamedTuple):
    witness: Counterexample
    space: Space  # Where it is the only fault of its kind, and so may be shrunk.
    alike: Callable[[Failure], bool]
    family: object = None  # The promise, or the kind of promise, that rules it out.

    def cause(self, found: Counterexample) -> object:
        """A crash is known by its place. A wrong answer is known by the promise that it needs."""
        if found.error is not None or self.family is None:
            return found.kind, found.error is None and found.against
        return self.family, found.against, self.family == "seats" and 0 in found.market.capacities.values()


def _of_its_kind(found: Failure) -> Callable[[Failure], bool]:
    return lambda failure: (failure.kind, failure.against) == (found.kind, found.against)


def faults(ending: Inference, space: Space) -> list[Fault]:
    """The smallest witness of each cause."""
    chosen: dict[object, Fault] = {}
    for fault in _candidates(ending, space):
        witness = fault.witness
        explained = {(it.witness.kind, it.witness.against) for it in chosen.values()}
        if fault.family is not None or (witness.kind, witness.against) not in explained:
            chosen.setdefault(fault.cause(witness), fault)
    return list(chosen.values())


def _candidates(ending: Inference, space: Space) -> Iterator[Fault]:
    """First those whose cause is known. Any other counts only if it is of a new kind."""
    witnesses = sorted(ending.witnesses, key=lambda witness: weight(witness.market))
    if ending.passed:
        for promise in ending.needed:
            outside = under(ending.within, (other for other in ending.needed if other != promise))
            family = _FAMILIES.get(promise, promise)
            yield from (Fault(it, outside, like(it), family) for it in witnesses if outside.allows(it.market))
        larger = under(space, ending.needed)
        yield from (Fault(it, larger, like(it), "size") for it in witnesses if larger.allows(it.market))
        if any(it.error is None and _is_excused_once(ending, it) for it in witnesses):
            witnesses = [it for it in witnesses if it.error is not None]
    else:
        stubborn = unexcused(witnesses, space)
        if wrong := [it for it in stubborn if it.error is None]:
            kinds = {it.kind for it in wrong}

            def alike(failure: Failure) -> bool:
                return failure.kind in kinds

            yield from (Fault(it, space, alike, "no promise") for it in witnesses if alike(it))
    yield from (Fault(it, space, _of_its_kind(it)) for it in witnesses)


def _is_excused_once(ending: Inference, witness: Counterexample) -> bool:
    return sum(not keeps(witness.market, promise) for promise in ending.needed) <= 1


def options_of(ending: Inference, base: Space) -> tuple[list[str], str | None, str | None]:
    """The assumptions, the size and the least size that the story adds to the options given."""
    advised = as_advised(base, ending.within, ending.needed, ending.limited)
    return sorted(advised.assume), _shown(advised.limit, NO_LIMIT), _shown(advised.least, (1, 1))


def _shown(size: Size, default: Size) -> str | None:
    return None if size == default else show_size(size)


def hint(found: Counterexample, ending: Inference, base: Space) -> str | None:
    """Of the promises that it passes under, those that this market breaks."""
    assume, size, least = options_of(ending, base)
    space, market = under(ending.within, ending.needed), found.market
    options = [
        f"--assume {name}" for name in assume if not all(keeps(market, row) for row in spelled_out(frozenset({name})))
    ]
    if not Space(limit=space.limit).has_size(size_of(market)):
        options.append(f"--size {size}")
    if not keeps(market, space.least):
        options.append(f"--min-size {least}")
    if not (ending.passed and options):
        return None
    return f"If the target does not promise to handle such a market, rule it out with {' '.join(options)}."
