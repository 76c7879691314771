"""Arranges the results of `table` as a grid, with a row for each property and a column for each mechanism."""

from ...harness.markets.space import show_size
from ...harness.result import Result
from ...proofs.table import PropertyTable
from ...spec.markets.market import size_of
from ...spec.text.quoting import printable
from . import text


def cell(result: Result | None) -> str:
    if result is None:
        return "n/a"
    found = result.counterexample
    size = size_of(found.market) if found else result.size
    if found and found.error:
        return f"{text.kind_of(found)} {show_size(size_of(found.market))}"
    if result.verdict == "sampled":
        return f"sampled, {result.runs:,} markets"
    return f"{result.verdict} {show_size(size)}" if size and result.verdict != "unknown" else result.verdict


def arranged(found: PropertyTable) -> tuple[list[str], dict[str, list[Result | None]]]:
    """Returns the targets' names, and for each property its results in that order. None marks a skipped cell."""
    results = {(result.name, result.against): result for result in found.results}
    names = list(dict.fromkeys(result.name for result in found.results))
    properties = dict.fromkeys(str(it.against) for it in (*found.results, *found.skipped))
    return names, {against: [results.get((name, against)) for name in names] for against in properties}


def header_and_rows(found: PropertyTable) -> tuple[list[str], list[list[str]]]:
    names, rows = arranged(found)
    return ["property", *names], [[against, *map(cell, results)] for against, results in rows.items()]


def below(found: PropertyTable) -> str:
    """The text under the grid: what each verdict covers, why any cell was skipped, and then the counterexamples."""
    notes = [f"{it.name}, {it.against}: {it.verdict}; {it.scope}." for it in found.results if not it.counterexample]
    notes += [f"{it.name}, {it.against}: n/a; {it.reason}." for it in found.skipped]
    lines = ["", *map(text.wrapped, notes)]
    for result in found.results:
        if it := result.counterexample:
            lines += ["", printable(f"{result.name}: {text.title(it)}"), text.counterexample(it)]
    return "\n".join(lines)
