"""Numbers as people write them, and lists with ties from ranks or scores.

What a column's cells are worth: flags, numbers, or dates and times.
"""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import groupby, pairwise
from math import isclose, isfinite
from typing import Any

Entries = list[str | list[str]]  # A list of a market file.
Key = tuple[float, ...]  # Compared in turn.
_NUMBER = re.compile(r"[+-]?(\d[\d.,' ]*|[.,]\d+)([eE][+-]?\d+)? ?%?")
_HEXADECIMAL = re.compile(r"\{?(?=.{8,200}$)[0-9a-fA-F]{8,}(-[0-9a-fA-F]+)*\}?")
_LONGEST_DRAW = 200
_TIDY = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'"})


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text if text.isascii() else text.translate(_TIDY)))


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that the text allows."""
    text, found = text.translate(_TIDY), dict[str, float]()
    for mark, other in (".,", ",."):
        whole = rf"(\d*|[1-9]\d{{0,2}}([{other}' ]\d{{3}})+)"
        if is_number(text) and re.fullmatch(rf"[+-]?{whole}([{mark}]\d*)?([eE][+-]?\d+)? ?%?", text):
            value = float(re.sub(f"[{other}' %]", "", text).replace(mark, "."))
            found |= {mark: value / 100 if text.endswith("%") else value} if isfinite(value) else {}
    return found


def parse_all(texts: Collection[str], usual_mark: str) -> dict[str, float | str]:
    """Each text's value, or why it has none. The cells that show their decimal mark settle it for the rest."""
    readings = {text: _readings(text) for text in texts}
    shown = {mark for found in readings.values() if len(found) == 1 for mark in found}

    def value(found: Mapping[str, float]) -> float | str:
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        if not found:
            return "is not a number"
        if len(marks := shown or set(usual_mark)) == 1:
            return found[next(iter(marks))]
        return f"could be {' or '.join(f'{number:g}' for number in found.values())}; write it without the separator"

    return {text: value(found) for text, found in readings.items()}


def parse_draws(texts: Collection[str], usual_mark: str) -> Mapping[str, float | str]:
    """As `parse_all`, and also lottery numbers that are too long for a float, or are hexadecimal and of one length."""
    if all(text.isascii() and text.isdigit() and len(text) < _LONGEST_DRAW for text in texts):
        return {text: int(text) for text in texts}
    is_hexadecimal = all(map(_HEXADECIMAL.fullmatch, texts)) and len(set(map(len, texts))) == 1
    if is_hexadecimal and not all(map(is_number, texts)):
        return {text: int(text.strip("{}").replace("-", ""), 16) for text in texts}
    return parse_all(texts, usual_mark)


def ordered(values: Mapping[str, float] | Mapping[str, Key], numbers: str) -> Entries:
    value: Callable[[str], Any] = values.__getitem__
    best_first = sorted(values, key=value, reverse=numbers == "scores")
    tiers = (list(tied) for _, tied in groupby(best_first, key=value))
    return [tier if len(tier) > 1 else tier[0] for tier in tiers]


def flat(entries: Entries) -> list[str]:
    return [name for tier in entries for name in ([tier] if isinstance(tier, str) else tier)]


def noise(values: Collection[float]) -> tuple[float, float] | None:
    """Two numbers that differ only by floating-point noise."""
    return next(((a, b) for a, b in pairwise(sorted(set(values))) if isclose(a, b, rel_tol=1e-12)), None)


Values = Mapping[str, float | str]  # For each text, its value or why it has none.
_YES, _NO = {"yes", "y", "true", "x", "1"}, {"no", "n", "false", "", "0"}
_MOMENT = re.compile(
    r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})(?:[ T,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?(.*))?", re.IGNORECASE
)
_OFFSET = re.compile(r"\s*(?:Z|UTC|GMT)?(?:([+-])(\d\d?):?(\d\d)?)?")


def flags(texts: Collection[str]) -> dict[str, bool] | None:
    folded = {text: text.casefold() for text in texts}
    return {text: word in _YES for text, word in folded.items()} if set(folded.values()) <= _YES | _NO else None


def _seconds(parts: re.Match[str], day_first: bool, one_zone: bool) -> float:
    """Raises ValueError."""
    one, _, two, three, hour, minute, second, half, zone = parts.groups()
    year, month, day = (one, two, three) if len(one) == 4 else (three, two, one) if day_first else (three, one, two)
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    moment = datetime(int(year), int(month), int(day), hours, int(minute or 0), tzinfo=UTC)
    if not one_zone:
        if not (offset := _OFFSET.fullmatch(zone or "")):
            raise ValueError(zone)
        moment -= timedelta(hours=int(offset[2] or 0), minutes=int(offset[3] or 0)) * (-1 if offset[1] == "-" else 1)
    return moment.timestamp() + float(second or 0)


def _moments(texts: Collection[str]) -> list[Values]:
    parsed = {text: parts for text in texts if (parts := _MOMENT.fullmatch(text))}
    if len(parsed) < len(texts):
        return []
    one_zone = len({parts[9] or "" for parts in parsed.values()}) == 1
    found: list[Values] = []
    for day_first in (True,) if all(parts[2] == "." for parts in parsed.values()) else (True, False):
        with suppress(ValueError):
            found.append({text: _seconds(parts, day_first, one_zone) for text, parts in parsed.items()})
    return found


def readings(texts: Collection[str], usual_mark: str) -> list[Values]:
    """There are two where dates could have the day first, or the month."""
    return _moments(texts) or [parse_draws(texts, usual_mark)]
