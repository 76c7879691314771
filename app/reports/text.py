"""Results as plain text, for the terminal, pytest and JUnit."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, cast

from ...hunt.result import Counterexample, Result
from ...hunt.space import show_size
from ...spec.market import Market, size_of
from ...text.quoting import counted, listing, printable

MOST_ROWS = 14


def value(answer: Any) -> str:
    if isinstance(answer, Mapping):
        return listing((f"{a} -> {h or 'unmatched'}" for a, h in cast(Mapping[str, Any], answer).items()), MOST_ROWS)
    if isinstance(answer, list):
        return f"{{{listing(map(str, cast(list[Any], answer)))}}}"
    return printable(str(answer))


def answers(found: Counterexample) -> list[tuple[str, str]]:
    """What was asked, what should have come back, and what did."""
    rows = [("applicant", found.applicant), ("matching", found.matching), ("expected", found.expected)]
    rows += [("actual", found.actual), ("error", found.error)]
    return [(label, value(answer)) for label, answer in rows if answer is not None]


def lists(market: Market) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """Each side's first owners, with their lists, best first."""

    def side(owners: Mapping[str, Sequence[str]], capacities: Mapping[str, int]) -> list[tuple[str, str]]:
        rows = [
            (
                printable(x) + (f" ({counted(capacities[x], 'seat')})" if capacities.get(x, 1) != 1 else ""),
                listing(entries) or "-",
            )
            for x, entries in islice(owners.items(), MOST_ROWS)
        ]
        return rows + [("...", f"{len(owners) - MOST_ROWS:,} more")] * (len(owners) > MOST_ROWS)

    return side(market.preferences, {}), side(market.priorities, market.capacities)


def columns(rows: Iterable[tuple[str, str]], indent: int = 2) -> list[str]:
    rows = list(rows)
    width = min(30, max((len(label) for label, _ in rows), default=0))
    return [f"{' ' * indent}{label:<{width}}  {text}" for label, text in rows]


def wrapped(paragraph: str, indent: int = 2) -> str:
    pad = " " * indent
    return textwrap.fill(
        printable(paragraph),
        100,
        initial_indent=pad,
        subsequent_indent=pad,
        break_on_hyphens=False,
        break_long_words=False,
    )


def counterexample(found: Counterexample) -> str:
    preferences, priorities = lists(found.market)
    lines = [f"  market ({show_size(size_of(found.market))}, each list best first)"]
    lines += columns([*((f"{x}:", row) for x, row in preferences), *((f"{x}:", row) for x, row in priorities)], 4)
    return "\n".join([*lines, *columns(answers(found)), "", f"  {printable(found.reason)}"])


def headline(found: Result) -> str:
    runs = f", {found.runs:,} runs" if found.runs else ""
    return printable(f"{found.name}: {found.verdict} ({found.engine}{runs}, {found.seconds:.1f} s)")


def result(found: Result) -> str:
    lines = [headline(found), wrapped(found.scope)]
    lines += (
        [wrapped(f"trusts: {', '.join(found.trusts) or 'nothing but the solver'}")] if found.trusts is not None else []
    )
    lines += ["", counterexample(found.counterexample)] if found.counterexample else []
    lines += ["", f"  replay: {printable(found.replay)}"] if found.replay else []
    return "\n".join(lines)
