"""A user's own property, which calls the target as often as it likes."""

from collections.abc import Callable, Coroutine, Iterator
from typing import Any

from ..hunt.result import Failure, SetAside, TooSlow
from ..hunt.shard import RICH
from ..hunt.space import Space
from ..spec.lists import Matching
from ..spec.market import Market, size_of
from ..targets.function import Crash
from ..targets.process import Silent
from ..targets.target import Target
from ..targets.user_code import describe, silenced
from ..text.errors import BadInput
from ..text.quoting import printable

_MOST_CALLS = 600  # On a market larger than 4x4. Past that, many smaller ones are better value.


class _TooCostly(BaseException):
    pass


class _Mechanism:
    """The target as the property sees it. It notes what went wrong, in case the property swallows that."""

    def __init__(self, target: Target, market: Market) -> None:
        self.target = target
        self.market = market
        self.calls = 0
        self.answer: Matching | None = None  # On the market itself.
        self.trouble: BaseException | None = None

    def __call__(self, asked: object) -> Matching:
        if not isinstance(asked, Market):
            raise TypeError(f"the mechanism takes a matchproof.Market, not a {type(asked).__name__}")
        self.calls += 1
        try:
            if self.calls > _MOST_CALLS and any(map(int.__gt__, size_of(self.market), RICH)):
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
        return dict(answer)


def own_property(prop: Callable[..., Any], target: Target, space: Space, market: Market) -> Failure | None:
    mechanism = _Mechanism(target, market)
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
    if reason is not None:
        return Failure(printable(str(reason)), actual=mechanism.answer)
    if not mechanism.calls:  # It says nothing of the target.
        raise SetAside
    return None
