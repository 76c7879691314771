"""Results as plain text, for the terminal, pytest and JUnit."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any, cast

from ...harness.markets.space import show_size
from ...harness.result import Counterexample, Promises, Result
from ...spec.markets.market import Market, as_json, size_of
from ...spec.rules import kinds_in
from ...spec.text.quoting import counted, listing, printable

MOST_ROWS = 14
Row = tuple[str, str]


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
    if found.other:
        rows = [("it gives", found.actual), ("after the edit", found.expected), ("error", found.error)]
    return [(label, value(answer)) for label, answer in rows if answer is not None]


def lists(market: Market) -> tuple[list[Row], list[Row], list[Row]]:
    """Each side's owners with their lists, best first, and then any rules."""
    data = as_json(market)

    def side(key: str, capacities: Mapping[str, int]) -> list[Row]:
        rows: list[Row] = []
        for x, entries in data[key].items():
            seats = "" if capacities.get(x, 1) == 1 else f" ({counted(capacities[x], 'seat')})"
            names = (entry if isinstance(entry, str) else f"({' = '.join(entry)})" for entry in entries)
            rows.append((printable(x) + seats, listing(names) or "-"))
        return rows

    rules = [(f"group {name}", listing(members) or "-") for name, members in market.groups.items()]
    rules += [row for kind in kinds_in(data) for row in kind.rows(data)]
    rules = [(printable(label), printable(text)) for label, text in rules]
    return side("preferences", {}), side("priorities", market.capacities), rules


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


def is_large(market: Market) -> bool:
    return max(size_of(market)) > MOST_ROWS


def in_brief(found: Counterexample) -> str:
    """A market that is too large to print."""
    market = found.market
    n, m = size_of(market)
    entries = sum(map(len, [*market.preferences.values(), *market.priorities.values()]))
    seats = counted(sum(market.capacities.values()), "seat")
    brief = f"{counted(n, 'applicant')} and {counted(m, 'institution')}, with {seats} and {entries:,} names on lists"
    return f"{brief}; saved in {found.saved_in}" if found.saved_in else brief


def how_small(found: Counterexample) -> str:
    return "no market with fewer agents fails" if found.minimal else "shrunk, but a smaller one may fail too"


def market_lines(market: Market, name: str = "market") -> list[str]:
    rows = ((f"{x}:", row) for side in lists(market) for x, row in side)
    return [f"  {name} ({show_size(size_of(market))}, each list best first)", *columns(rows, 4)]


def counterexample(found: Counterexample) -> str:
    lines = [f"  market: {printable(in_brief(found))}"] if is_large(found.market) else market_lines(found.market)
    lines += columns(answers(found))
    lines += [f"    {frame}" for frame in (found.traceback or "").splitlines()]
    lines += ["", f"  {printable(found.reason)}"]
    if found.replay:
        lines += ["", f"  replay: {printable(found.replay)}"]
    return "\n".join(lines)


def kind_of(found: Counterexample) -> str:
    if found.error is None:
        return "wrong answer"
    return {"hang": "hang", "shape": "misshapen answer"}.get(found.kind, "crash")


def title(found: Counterexample) -> str:
    engine = f", found by {found.found_by}" if found.found_by else ""
    return (
        f"{kind_of(found)} at {show_size(size_of(found.market))}, against {found.against}{engine} ({how_small(found)})"
    )


def promised(promises: Promises) -> str:
    options = [f"--assume {name}" for name in promises.assume]
    options += [
        f"{name} {size}" for name, size in (("--size", promises.size), ("--min-size", promises.min_size)) if size
    ]
    return " ".join(options)


def summary(found: Result, with_warnings: bool = True) -> list[str]:
    """The sentences that open a report."""
    lines = [f"statement: {found.statement}"] if found.statement else []
    lines.append(f"against {found.against}: {found.scope}" if found.against else found.scope)
    if found.trusts is not None:
        lines.append(f"trusts: {', '.join(found.trusts) or 'nothing but the solver'}")
    if found.findings and len(found.findings) > 1:
        kinds = (f"a {kind_of(it)} at {show_size(size_of(it.market))}" for it in found.findings)
        lines.append(f"{len(found.findings)} findings: {', '.join(kinds)}")
    if with_warnings:
        lines += [f"warning: {sentence}" for sentence in found.warnings]
    if found.passes_with:
        lines.append(f"It passes with {promised(found.passes_with)}")
    return lines


def headline(found: Result) -> str:
    runs = f", {counted(found.runs, 'run')}" if found.runs else ""
    return printable(f"{found.name}: {found.verdict} ({found.engine}{runs}, {found.seconds:.1f} s)")


def result(found: Result, with_warnings: bool = True) -> str:
    lines = [headline(found), *map(wrapped, summary(found, with_warnings))]
    for number, finding in enumerate(found.findings or (), 1):
        lines.append("")
        if found.engine != "replay":
            lines.append(printable(f"{number}. {title(finding)}"))
        lines.append(counterexample(finding))
    if found.counterexample and not found.findings:
        lines += ["", counterexample(found.counterexample)]
    if promises := found.passes_with:
        lines += [
            "",
            "These pass today:",
            *(f"  {printable(line)}" for line in (promises.command, promises.pytest) if line),
        ]
    return "\n".join(lines)
