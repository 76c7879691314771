"""Reads a target's answer as a matching, a menu or a yes or no. Any other shape is a finding."""

from typing import Any, cast

from ...spec.markets.lists import Matching
from ...spec.markets.market import Market
from ...spec.text.quoting import quoted
from .function import Crash


def _misshapen(answer: object, why: str) -> Crash:
    return Crash("shape", f"The answer has the wrong shape: {why}.", f"it returned {quoted(answer)}")


def unboxed(answer: Any, wanted: str) -> Any:
    """Undoes R's habits: a lone value in a list, and `[null]`, `[]` or `{}` for nothing."""

    def lone(value: Any) -> Any:
        if isinstance(value, list) and len(items := cast(list[Any], value)) == 1:
            return items[0]
        return None if value in ([], {}) else cast(Any, value)

    if wanted == "matching or none":
        return None if answer in (None, [None]) else unboxed(answer, "matching")
    if wanted == "matching" and isinstance(answer, dict):
        return {a: lone(h) for a, h in cast(dict[str, Any], answer).items()}
    if wanted == "verdict":
        return lone(answer)
    if lone(answer) is None:
        return {} if wanted == "matching" else []
    if wanted == "menu" and isinstance(answer, str | list):
        return [answer] if isinstance(answer, str) else [lone(h) for h in cast(list[Any], answer)]
    return answer


def as_matching(answer: object, market: Market) -> Matching:
    if not isinstance(answer, dict):
        raise _misshapen(answer, "it must map each applicant to an institution, or to nothing")
    entries = cast(dict[str, Any], answer)
    applicants, institutions = market.preferences, market.priorities
    for a, h in entries.items():
        if a not in applicants:
            raise _misshapen(entries, f"its keys must be applicants, and {quoted(a)} is not one")
        if h is not None and not (isinstance(h, str) and h in institutions):
            raise _misshapen(entries, f"{quoted(a)} is given {quoted(h)}, which is not an institution")
    return {a: entries.get(a) for a in applicants}


def as_menu(answer: object, market: Market) -> frozenset[str]:
    if not isinstance(answer, list | dict):
        raise _misshapen(answer, "a menu is a collection of institutions")
    names, institutions = list(cast(list[Any], answer)), market.priorities
    for h in names:
        if not (isinstance(h, str) and h in institutions):
            raise _misshapen(names, f"{quoted(h)} is not an institution")
    return frozenset(names)


def as_verdict(answer: object) -> bool:
    if answer not in (True, False):
        raise _misshapen(answer, "it must be true or false")
    return bool(answer)
