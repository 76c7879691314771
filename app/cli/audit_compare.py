"""The commands `audit` and `compare`."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ...harness.targets.own_mechanism import mechanism_for
from ...impls import algorithm, mechanism_of
from ...office import audit as auditing
from ...office.explain.outcome import trading_warning
from ...office.published.result_file import Choices, Published, read_result
from ...spec.markets.market import Market
from ...spec.text.errors import BadInput
from ..api import markets
from ..reports.spreadsheets import reserve_table, write_table
from . import console
from .console import Json, MarketFile, MechanismOption, TableFile

ApplicantColumn = Annotated[str | None, Option(metavar="NAME", help="The result's column of applicants.")]
InstitutionColumn = Annotated[str | None, Option(metavar="NAME", help="The result's column of institutions.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet that holds the result.")]
Unmatched = Annotated[list[str] | None, Option(metavar="WORD", help="Means no place. Repeatable.")]
Where = Annotated[list[str] | None, Option(metavar="COLUMN=VALUE", help="Read only such rows. Repeatable.")]
_MOST_SHOWN = 20


def published_in(path: Path, market: Market, choices: Choices) -> Published:
    published = read_result(path, market, choices)
    for warning in published.warnings:
        console.warn(warning)
    return published


def warn_of_trades(market: Market, mechanism: str) -> bool:
    if warning := trading_warning(market, mechanism):
        console.warn(warning)
    return bool(warning)


def audit(
    market: MarketFile,
    matching: Annotated[Path, Argument(help="The result: JSON, or a table of applicants and institutions.")],
    mechanism: MechanismOption = "da",
    applicant_column: ApplicantColumn = None,
    institution_column: InstitutionColumn = None,
    sheet: Sheet = None,
    unmatched: Unmatched = None,
    where: Where = None,
    output: TableFile = None,
    json: Json = False,
) -> None:
    """Judge a finished match."""
    reserve_table(output, market, matching)
    loaded = markets.load_with_ties(market)
    choices = Choices(applicant_column, institution_column, sheet, unmatched or (), where or ())
    published = published_in(matching, loaded, choices)
    warn_of_trades(loaded, mechanism)
    with mechanism_for(mechanism, loaded) as row:
        done = auditing.audit(loaded, published.assignments, row)
    findings = [vars(finding) for finding in done.findings]
    if output:
        write_table(output, ["kind", "applicant", "institution", "reason"], (list(f.values()) for f in findings))
    if json:
        console.emit(
            {"summary": done.summary, "findings": findings, "read": published.read, "warnings": published.warnings}
        )
    else:
        _show_audit(done, published.read)
    raise Exit(1 if findings else 0)


def _show_audit(done: auditing.Audit, read: list[str]) -> None:
    def totals(key: str) -> str:
        return ", ".join(f"{number:,} {name}" for name, number in done.summary[key].items() if number) or "none"

    console.say(done.summary["conclusion"], f"Findings: {totals('counts')}", f"Choices: {totals('choices')}")
    console.say(f"Read {'; '.join(read)}")
    for kind, group in groupby(done.findings, key=lambda finding: finding.kind):
        console.say("")
        _show_some(kind, [finding.reason for finding in group])


def compare(
    old: Annotated[Path, Argument(metavar="OLD", help="A market file.")],
    new: Annotated[Path, Argument(metavar="NEW", help="Another, or the same.")],
    mechanism: Annotated[list[str] | None, Option(metavar="NAME", help="For both; or twice, for OLD and NEW.")] = None,
    output: TableFile = None,
    json: Json = False,
) -> None:
    """Say what differs between two markets or mechanisms, and whose result changes."""
    from ...office import compare as comparing

    names = mechanism or ["da"]
    if len(names) > 2:
        raise BadInput("--mechanism: takes one for both markets, or one for each")
    reserve_table(output, old, new)
    before, after = Market.load(old), Market.load(new)
    if not warn_of_trades(before, names[0]):
        warn_of_trades(after, names[-1])
    changes = comparing.changes(after, markets.run(before, names[0]), markets.run(after, names[-1]))
    by_turns = any(":" in name or mechanism_of(algorithm(name)).definition.by_order_of_keys for name in names)
    differences = list(comparing.differences(before, after, by_turns))
    if names[0] != names[-1]:
        differences.insert(0, f"The mechanism is {names[-1]} in place of {names[0]}.")
    if output:
        write_table(output, ["applicant", "before", "after", "change"], (list(vars(it).values()) for it in changes))
    if json:
        return console.emit({"differences": differences, "changes": [vars(it) for it in changes]})
    counts = Counter(it.change for it in changes)
    _show_some("What differs", differences, "--json")
    console.say("", f"Changes: {', '.join(f'{number:,} {change}' for change, number in counts.items()) or 'none'}")
    for change in counts:
        moves = (it for it in changes if it.change == change)
        console.say("")
        _show_some(change, [f"{it.applicant}: {it.before or 'no place'} -> {it.after or 'no place'}" for it in moves])


def _show_some(title: str, lines: Sequence[str], options: str = "--output or --json") -> None:
    console.say(title, *(f"  {line}" for line in lines[:_MOST_SHOWN] or ["nothing"]))
    if len(lines) > _MOST_SHOWN:
        console.say(f"  and {len(lines) - _MOST_SHOWN:,} more; {options} gives them all")
