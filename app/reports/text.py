"""Puts results, counterexamples and the answers of `exists` into plain text, for the terminal, pytest and JUnit.

`result` builds a whole report from the smaller pieces above it. The HTML and LaTeX reports use those pieces too, so
that all three say the same thing.
"""

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

from ...harness.markets.space import show_people, show_size, show_size_of
from ...harness.result import Counterexample, FailedStep, Result
from ...harness.specs.descriptions import OUT_OF_ORDER, TOO_EARLY
from ...harness.specs.linear_memory import GROWS
from ...harness.specs.linear_memory import NAME as LINEAR_MEMORY
from ...spec.markets.market import Market, as_json, is_roommates, size_of
from ...spec.markets.ties import shown
from ...spec.rules import kinds_in
from ...spec.text.quoting import counted, listing, printable

if TYPE_CHECKING:  # Importing it would load Z3, which `--help` must not.
    from ...proofs.exists.question import Answer

MOST_ROWS = 14  # The most agents on a side that are printed or drawn. A market with more would not fit on a screen.
_WIDTH = 100  # Paragraphs wrap at a fixed width, so that a report is the same on every terminal and in a log.
_WIDEST_LABEL = 30  # One very long name must not push every other row to the right.
Row = tuple[str, str]  # A label and its text.
_ONLY = {
    True: "Every mechanism that has them gives the same matchings there.",
    False: "More than one mechanism has them there.",
    None: "Whether just one mechanism has them is not settled.",
}


def matches(market: Market, matching: Mapping[str, str | None]) -> list[str]:
    """Each match, such as "d1 -> h2". Roommates who agree are one pair, such as "ana & bo"."""
    if not is_roommates(market):
        return [f"{a} -> {h or 'unmatched'}" for a, h in matching.items()]
    pairs: dict[frozenset[str], str] = {}
    for x, y in matching.items():
        if y is not None and x != y and matching[y] == x:
            pairs.setdefault(frozenset((x, y)), f"{x} & {y}")
        else:
            pairs[frozenset((x,))] = f"{x} -> {y}" if y else f"{x} alone"
    return list(pairs.values())


def _shown(market: Market, answer: Any) -> str:
    if isinstance(answer, Mapping):
        return listing(matches(market, cast(Mapping[str, Any], answer)), MOST_ROWS)
    if isinstance(answer, list):  # A menu, or a collection of matchings.
        items = (it if isinstance(it, str) else f"{{{_shown(market, it)}}}" for it in cast(list[Any], answer))
        return f"{{{listing(items)}}}"
    return printable(str(answer))


def answers(found: Counterexample) -> list[Row]:
    """What was asked, what should have come back, and what did."""
    rows = [("applicant", found.applicant), ("matching", found.matching), ("expected", found.expected)]
    rows += [("actual", found.actual), ("error", found.error)]
    if found.other:
        rows = [("it gives", found.actual), ("after the edit", found.expected), ("error", found.error)]
    return [(label, _shown(found.market, answer)) for label, answer in rows if answer is not None]


def lists(market: Market) -> tuple[list[Row], list[Row], list[Row]]:
    """Three sets of rows: the applicants' lists, the institutions' lists, and any groups and rules.

    Roommates have only the first.
    """
    data = as_json(market)

    def side(key: str, capacities: Mapping[str, int]) -> list[Row]:
        rows: list[Row] = []
        for x, entries in data[key].items():
            seats = "" if capacities.get(x, 1) == 1 else f" ({counted(capacities[x], 'seat')})"
            rows.append((printable(x) + seats, shown(entries)))
        return rows

    rules = [(f"group {name}", listing(members) or "-") for name, members in market.groups.items()]
    rules += [row for kind in kinds_in(data) for row in kind.rows(data)]
    rules = [(printable(label), printable(text)) for label, text in rules]
    return side("preferences", {}), [] if is_roommates(market) else side("priorities", market.capacities), rules


def _columns(rows: list[Row], indent: int = 2) -> list[str]:
    width = min(_WIDEST_LABEL, max((len(label) for label, _ in rows), default=0))
    return [f"{' ' * indent}{label:<{width}}  {text}" for label, text in rows]


def wrapped(paragraph: str) -> str:
    """Indents and wraps a paragraph. It never breaks a word, since an option or a name must survive being pasted."""
    lines = textwrap.wrap(printable(paragraph), _WIDTH - 2, break_on_hyphens=False, break_long_words=False)
    return "\n".join(f"  {line}" for line in lines)


def is_large(market: Market) -> bool:
    return max(size_of(market)) > MOST_ROWS


def in_brief(found: Counterexample) -> str:
    """Sums up a market that is too large to print."""
    market = found.market
    n, m = size_of(market)
    entries = sum(map(len, [*market.preferences.values(), *market.priorities.values()]))
    seats = counted(sum(market.capacities.values()), "seat")
    brief = f"{counted(n, 'applicant')} and {counted(m, 'institution')}, with {seats} and {entries:,} names on lists"
    if is_roommates(market):
        brief = f"{show_people(n)}, with {entries // 2:,} names on lists"
    return f"{brief}; saved in {found.saved_in}" if found.saved_in else brief


def _market_lines(market: Market, name: str = "market") -> list[str]:
    rows = [(f"{x}:", row) for side in lists(market) for x, row in side]
    return [f"  {name} ({show_size_of(market)}, each list best first)", *_columns(rows, 4)]


def counterexample(found: Counterexample) -> str:
    lines = [f"  market: {printable(in_brief(found))}"] if is_large(found.market) else _market_lines(found.market)
    lines += _columns(answers(found))
    lines += [f"    {frame}" for frame in (found.traceback or "").splitlines()]
    lines += ["", f"  {printable(found.reason)}"]
    if found.replay:
        lines += ["", f"  replay: {printable(found.replay)}"]
    return "\n".join(lines)


def kind_of(found: Counterexample) -> str:
    if found.error is None:
        return found.kind if found.kind in (OUT_OF_ORDER, TOO_EARLY, GROWS) else "wrong answer"
    return {"hang": "hang", "shape": "misshapen answer"}.get(found.kind, "crash")


def title(found: Counterexample) -> str:
    engine = f", found by {found.found_by}" if found.found_by else ""
    who = "people" if is_roommates(found.market) else "agents"
    how_small = f"no market with fewer {who} fails" if found.minimal else "shrunk, but a smaller one may fail too"
    if found.against == LINEAR_MEMORY:
        how_small = "measured on its first n applicants and institutions"
    return f"{kind_of(found)} at {show_size_of(found.market)}, against {found.against}{engine} ({how_small})"


def _summary(found: Result, with_warnings: bool) -> list[str]:
    """The sentences that open a report."""
    lines = [f"statement: {found.statement}"] if found.statement else []
    lines.append(f"against {found.against}: {found.scope}" if found.against else found.scope)
    if found.checked_by:
        lines.append("checked by Lean")
    elif found.trusts is not None:
        lines.append(f"trusts: {', '.join(found.trusts) or 'nothing but the solver'}")
    if found.findings and len(found.findings) > 1:
        kinds = (f"a {kind_of(it)} at {show_size_of(it.market)}" for it in found.findings)
        lines.append(f"{len(found.findings)} findings: {', '.join(kinds)}")
    if with_warnings:
        lines += [f"warning: {sentence}" for sentence in found.warnings]
    if passing := found.passes_with:
        options = [f"--assume {name}" for name in passing.assume]
        options += [f"--size {passing.size}"] if passing.size else []
        options += [f"--min-size {passing.min_size}"] if passing.min_size else []
        lines.append(f"It passes with {' '.join(options)}")
    return lines


def failed_step(step: FailedStep) -> str:
    return f"The step {step.name} fails: {step.scope}."


def result(found: Result, with_warnings: bool = True) -> str:
    runs = f", {counted(found.runs, 'run')}" if found.runs else ""
    headline = printable(f"{found.name}: {found.verdict} ({found.engine}{runs}, {found.seconds:.1f} s)")
    lines = [headline, *map(wrapped, _summary(found, with_warnings))]
    for number, finding in enumerate(found.findings or (), 1):
        lines.append("")
        if found.engine != "replay":
            lines.append(printable(f"{number}. {title(finding)}"))
        lines.append(counterexample(finding))
    if found.counterexample and not found.findings:
        lines += ["", counterexample(found.counterexample)]
    for step in found.failed_steps:
        lines += ["", wrapped(failed_step(step)), wrapped(f"goal: {step.statement}")]
        if step.counterexample:
            lines += ["", counterexample(step.counterexample)]
    if passing := found.passes_with:
        lines += ["", "These pass today:"]
        lines += [f"  {printable(line)}" for line in (passing.command, passing.pytest) if line]
    return "\n".join(lines)


def conclusion(answer: "Answer") -> str:
    """The answer of `exists`, in a few sentences."""
    properties, size = listing(answer.statements, 30), show_size(answer.size)
    if answer.answer == "no":
        return f"No mechanism has these properties, as markets of {size} show: {properties}."
    if answer.answer == "unknown":
        return f"It is unknown whether any mechanism has these properties up to {size}: {properties}."
    built_in = "No built-in mechanism was shown to have them."
    if answer.mechanisms:
        built_in = f"Of the built-in ones: {listing(answer.mechanisms)}."
    return (
        f"Some mechanism has these properties up to {size}, which says nothing of larger markets: {properties}. "
        f"{built_in} {_ONLY[answer.only]}"
    )


def exists_answer(answer: "Answer") -> str:
    lines = [f"{answer.answer} ({answer.seconds:.1f} s)", wrapped(conclusion(answer)), wrapped(answer.scope)]
    if answer.proof:
        for number, market in enumerate(answer.proof.markets, 1):
            lines += ["", *_market_lines(market, f"market {number}")]
        lines += ["", *map(wrapped, answer.proof.argument)]
    lines += ["", "The properties as they were understood, for a mechanism f:"]
    lines += [printable(f"  {name}: {statement}") for name, statement in answer.statements.items()]
    return "\n".join(lines)
