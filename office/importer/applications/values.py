"""What a column's cells are worth: flags, numbers, or dates and times."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from ...tables.numbers import parse_draws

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
