"""Shows users' names and values in messages, safely and briefly.

A name comes from a file, so it may be very long or hold control characters. Neither may spoil the message.
"""

import json
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from itertools import islice

_LONGEST = 80  # Characters of a quoted value, so that it fits a line.
# difflib is slow, so a suggestion compares only the start of a name, and only with the first of the known names.
_MOST_CHARACTERS, _MOST_CANDIDATES = 100, 5000


def printable(text: str) -> str:
    """The text with control characters as escapes, so that it cannot drive a terminal or forge a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: object) -> str:
    """The value as it would be written in JSON, cut short if it is long."""
    try:
        text = printable(json.dumps(value, ensure_ascii=False, default=repr, skipkeys=True)[: _LONGEST + 1])
    except (RecursionError, ValueError):
        text = f"a {type(value).__name__} that is too deep or too long to show"
    return text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "..."


def listing(names: Iterable[str], most: int = 12) -> str:
    """The names with commas between them. A long list ends like "h1, h2 and 5 more"."""
    shown = [printable(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")


def suggestion(name: str, known: Collection[str]) -> str:
    """The end of a message about an unknown name, like '; did you mean "north"?'. Empty if no name is close."""
    nearest = [other for other in known if other.casefold() == name.strip().casefold()]
    candidates = list(islice(known, _MOST_CANDIDATES))
    nearest = nearest or get_close_matches(name[:_MOST_CHARACTERS], candidates, n=1, cutoff=0.5)
    return f"; did you mean {quoted(nearest[0])}?" if nearest else ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"
