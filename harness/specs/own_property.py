"""Tests a user's own property, written in plain Python, which calls the target as often as it likes.

The property takes a mechanism and a market, and returns None or the reason for a failure:

    def everyone_is_matched(mechanism, market):
        return "someone is unmatched" if None in mechanism(market).values() else None

A failed `assert` counts as a reason too. Any other error in the property itself is bad input, and not a finding.
"""

from collections import deque
from collections.abc import Callable, Coroutine, Iterator
from typing import Any

from ...spec.markets.lists import Matching
from ...spec.markets.market import Market, size_of
from ...spec.text.errors import BadInput
from ...spec.text.quoting import printable
from ..markets.space import Space
from ..result import Failure, SetAside, TooSlow
from ..search.shard import CONTESTED_SIZE
from ..targets.function import Crash
from ..targets.process import Silent
from ..targets.target import Target
from ..targets.user_code import describe, silenced
from . import replay_limits
from .replay_limits import Replayed
from .steadiness import BEFORE_A_FAILURE, require_steady

_MOST_CALLS = 600  # On a market larger than 4x4. Further calls are better spent on many smaller markets.
# Before a failure is reported, this many of the latest calls are repeated. A property mostly stops where it fails.
_ASKED_AGAIN = 8


class _TooCostly(BaseException):
    """The property has made too many calls. Not an Exception, so that the property does not catch it."""


class _Mechanism:
    """The target as the property sees it. It records any crash or timeout, in case the property swallows it."""

    def __init__(self, target: Target, market: Market, most_calls: int) -> None:
        self.target = target
        self.market = market
        self.most_calls = most_calls
        self.calls = 0
        self.first: tuple[Market, Matching] | None = None
        self.latest: deque[tuple[Market, Matching]] = deque(maxlen=_ASKED_AGAIN)
        self.compares = False  # It has been called on more than one market.
        self.answer: Matching | None = None  # The target's answer on the market being tested.
        self.trouble: BaseException | None = None

    def __call__(self, asked: object) -> Matching:
        if not isinstance(asked, Market):
            raise TypeError(f"the mechanism takes a matchproof.Market, not a {type(asked).__name__}")
        self.calls += 1
        try:
            if self.calls > self.most_calls and any(map(int.__gt__, size_of(self.market), CONTESTED_SIZE)):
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
        """Raises Unsteady if the target is random, unless the property asked about only one market.

        Such a property may be about the lottery itself, and is left to judge it.
        """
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
    if not mechanism.calls:  # It never called the target, so this market is no evidence.
        raise SetAside
    return None
