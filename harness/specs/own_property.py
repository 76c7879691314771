"""A user's own property, which calls the target as often as it likes."""

from collections import deque
from collections.abc import Callable, Coroutine, Iterator
from typing import Any

from ...spec.markets.lists import Matching
from ...spec.markets.market import Market, size_of
from ...spec.text.errors import BadInput
from ...spec.text.quoting import printable
from ..markets.space import Space
from ..result import Failure, SetAside, TooSlow
from ..search.shard import RICH
from ..targets.function import Crash
from ..targets.process import Silent
from ..targets.target import Target
from ..targets.user_code import describe, silenced
from . import replay_limits
from .replay_limits import Replayed
from .steadiness import BEFORE_A_FAILURE, require_steady

_MOST_CALLS = 600  # On a market larger than 4x4. Past that, many smaller ones are better value.
_ASKED_AGAIN = 8  # Of the latest markets, before a failure is reported. A property mostly stops where it fails.


class _TooCostly(BaseException):
    pass


class _Mechanism:
    """The target as the property sees it. It notes what went wrong, in case the property swallows that."""

    def __init__(self, target: Target, market: Market, most_calls: int) -> None:
        self.target = target
        self.market = market
        self.most_calls = most_calls
        self.calls = 0
        self.first: tuple[Market, Matching] | None = None
        self.latest: deque[tuple[Market, Matching]] = deque(maxlen=_ASKED_AGAIN)
        self.compares = False  # It has been called on more than one market.
        self.answer: Matching | None = None  # On the market itself.
        self.trouble: BaseException | None = None

    def __call__(self, asked: object) -> Matching:
        if not isinstance(asked, Market):
            raise TypeError(f"the mechanism takes a matchproof.Market, not a {type(asked).__name__}")
        self.calls += 1
        try:
            if self.calls > self.most_calls and any(map(int.__gt__, size_of(self.market), RICH)):
                raise _TooCostly
            answer = self.target.matching(asked)
        except Crash as crash:
            failure = crash.failure
            where = "" if asked is self.market else f" The property had called it on {asked!r:.600}."
            self.trouble = Crash(failure.kind, failure.reason + where, failure.error or "", failure.traceback)
            raise
        except (Silent, SetAside, _TooCostly) as trouble:
            self.trouble = trouble
            raise
        if asked is self.market:
            self.answer = self.answer or answer
        if self.first is None:
            self.first = asked, answer
        else:
            self.latest.append((asked, answer))
            self.compares = self.compares or (asked is not self.first[0] and asked != self.first[0])
        return dict(answer)

    def require_steady(self, has_failed: bool) -> None:
        """A property that keeps to one market may be about a lottery, and is left to judge that itself."""
        if self.first and self.compares:
            for market, answer in [self.first, *self.latest] if has_failed else [self.first]:
                require_steady(self.target.matching, market, answer, BEFORE_A_FAILURE if has_failed else 1)


def replayed(prop: Callable[..., Any], target: Target, space: Space, market: Market) -> Replayed:
    return Replayed(own_property(prop, target, space, market, max(_MOST_CALLS, replay_limits.most_calls(market))))


def own_property(
    prop: Callable[..., Any], target: Target, space: Space, market: Market, most_calls: int = _MOST_CALLS
) -> Failure | None:
    mechanism = _Mechanism(target, market, most_calls)
    reason = None
    try:
        with silenced():
            reason = prop(mechanism, market)
    except AssertionError as error:
        reason = describe(error)
    except (Crash, Silent, _TooCostly):
        pass
    except (Exception, SystemExit) as error:
        if mechanism.trouble is None:
            raise BadInput(f"--against: the property itself raised {describe(error)} on {market!r:.500}") from None
    if mechanism.trouble:
        raise TooSlow if isinstance(mechanism.trouble, _TooCostly) else mechanism.trouble
    if isinstance(reason, bool | Iterator | Coroutine) or reason in ("", []):
        raise BadInput(f"--against: the property must return None or a reason, not {reason!r:.60}")
    mechanism.require_steady(has_failed=reason is not None)
    if reason is not None:
        return Failure(printable(str(reason)), actual=mechanism.answer)
    if not mechanism.calls:  # It says nothing of the target.
        raise SetAside
    return None
