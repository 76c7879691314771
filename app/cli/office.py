"""The commands that judge and explain a finished match: `audit` and `explain`."""

from dataclasses import asdict
from itertools import groupby, islice
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ...office import audit as auditing
from ...office.result_file import Choices, Published, read_result
from ...spec.market import Market
from ...targets.own_mechanism import mechanism_for
from ...text.errors import BadInput
from ...text.quoting import printable
from .. import api
from ..output import reserve, write_text
from ..tables import reserve_table, write_table
from . import console
from .console import Html, Json, MarketFile, Mechanism, TableFile

ApplicantColumn = Annotated[str | None, Option(metavar="NAME", help="The result's column of applicants.")]
InstitutionColumn = Annotated[str | None, Option(metavar="NAME", help="The result's column of institutions.")]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet that holds the result.")]
Unmatched = Annotated[list[str] | None, Option(metavar="WORD", help="Means no place. Repeatable.")]
Where = Annotated[list[str] | None, Option(metavar="COLUMN=VALUE", help="Read only such rows. Repeatable.")]
_MOST_SHOWN = 20


def _published(path: Path, market: Market, choices: Choices) -> Published:
    published = read_result(path, market, choices)
    for warning in published.warnings:
        console.warn(warning)
    return published


def audit(
    market: MarketFile,
    matching: Annotated[Path, Argument(help="The result: JSON, or a table of applicants and institutions.")],
    mechanism: Mechanism = "da",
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
    loaded = api.load_with_ties(market)
    choices = Choices(applicant_column, institution_column, sheet, unmatched or (), where or ())
    published = _published(matching, loaded, choices)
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
        console.say("", kind, *(f"  {finding.reason}" for finding in islice(group, _MOST_SHOWN)))
        if (more := done.summary["counts"][kind] - _MOST_SHOWN) > 0:
            console.say(f"  and {more:,} more; --output or --json gives them all")


def explain(
    market: MarketFile,
    applicant: Annotated[str, Option(metavar="X", help="The applicant's name.")],
    mechanism: Annotated[str, Option(metavar="NAME", help="da, ttc, sd, or path.py:function.")] = "da",
    matching: Annotated[Path | None, Option(metavar="FILE", help="The published result, to compare.")] = None,
    applicant_column: ApplicantColumn = None,
    institution_column: InstitutionColumn = None,
    sheet: Sheet = None,
    unmatched: Unmatched = None,
    where: Where = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Say why an applicant got her match."""
    from ...office.explain import explain

    reserve([html], [market, matching])
    loaded = Market.load(market)
    choices = Choices(applicant_column, institution_column, sheet, unmatched or (), where or ())
    if matching is None and choices != Choices():
        raise BadInput("explain: the options about a result's columns, sheets and rows need --matching")
    published = matching and _published(matching, loaded, choices)
    with mechanism_for(mechanism, loaded) as row:
        it = explain(loaded, api.known_applicant(loaded, applicant), row, published and published.assignments)
    if html:
        from ..reports.pages import explanation_page

        write_text(html, explanation_page(it))
    if json:
        return console.emit({"warning": it.warning} | asdict(it) | ({"read": published.read} if published else {}))
    if published:
        console.note(printable(f"Read {'; '.join(published.read)}"))
    if it.warning:
        console.say(it.warning, "")
    console.say(f"Your place: {it.match or 'none'}", f"Your menu: {', '.join(it.menu) or 'empty'}", it.summary, "")
    reasons = [f"{at}. {h}: {reason}" for at, (h, reason) in enumerate(it.reasons.items(), 1)]
    console.say(*reasons, *(f"Not on your list, {h}: {reason}" for h, reason in it.unlisted.items()))
