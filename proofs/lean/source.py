"""Names, comments and line breaks in Lean source."""

import re
from collections.abc import Iterable
from itertools import count
from textwrap import fill

_WIDTH = 120


def wrapped(text: str, indent: str = "") -> str:
    """Breaks a long line after its connectives and commas, or between brackets."""
    lines = [indent]
    for piece in re.split(r"(?<=[∧∨→↔,>]) |(?<=\)) (?=\()", text):
        if lines[-1].strip() and len(lines[-1]) + len(piece) > _WIDTH:
            lines.append(f"{indent}    ")
        lines[-1] += f"{piece} "
    return "\n".join(line.rstrip() for line in lines)


def docstring(text: str) -> str:
    """A comment for the declaration below it. Nothing in the text can end it, or open another."""
    return fill(f"/-- {re.sub('-*/-*', '/', ' '.join(text.split()))} -/", _WIDTH, break_on_hyphens=False)


def identifier(text: str) -> str:
    """Any text as one name of Lean's. What cannot stand in a name becomes `_`."""
    word = re.sub(r"\W", "_", text)
    return word if word.isascii() and word.isidentifier() else f"«{word}»"


def unused(name: str, taken: Iterable[str]) -> str:
    """The name, with a number after it if it is taken."""
    used = set(taken)
    return next(it for k in count(1) if (it := f"{name}_{k}" if k > 1 else name) not in used)
