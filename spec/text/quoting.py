"""How users' text appears in a message."""

import json
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from itertools import islice


def printable(text: str) -> str:
    """Control characters as escapes, so that text cannot drive a terminal or forge a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(value: object) -> str:
    try:
        text = printable(json.dumps(value, ensure_ascii=False, default=repr, skipkeys=True)[:100])
    except (RecursionError, ValueError):
        text = f"a {type(value).__name__} that is too deep or too long to show"
    return text if len(text) <= 80 else text[:77] + "..."


def listing(names: Iterable[str], most: int = 12) -> str:
    shown = [printable(name) for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")


def suggestion(name: str, known: Collection[str]) -> str:
    """The end of a message about an unknown name."""
    nearest = [other for other in known if other.casefold() == name.strip().casefold()]
    nearest = nearest or get_close_matches(name[:100], list(islice(known, 5000)), 1, 0.5)
    return f"; did you mean {quoted(nearest[0])}?" if nearest else ""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"
