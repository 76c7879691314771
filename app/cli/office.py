"""The commands for an office: `import`, `audit` and `explain`."""

from dataclasses import asdict
from itertools import groupby, islice
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Exit, Option

from ...office.audit import Audit
from ...office.results import read_matching
from ...spec.market import Market
from .. import api
from ..output import reserve, write_json, write_text
from ..tables import reserve_table, write_table
from . import console
from .console import Html, Json, MarketFile, Mechanism, TableFile

_MOST_SHOWN = 20


def import_(
    output: Annotated[Path, Option(metavar="MARKET", help="The market file to write.")],
    file: Annotated[Path | None, Argument(help="A whole market: a workbook, JSON or Glasgow text.")] = None,
    preferences: Annotated[Path | None, Option(metavar="F", help="The applicants' table.")] = None,
    priorities: Annotated[Path | None, Option(metavar="F", help="The institutions' table.")] = None,
    capacities: Annotated[Path | None, Option(metavar="F", help="A table of seats.")] = None,
    layout: Annotated[Literal["rows", "columns", "pairs", "matrix"] | None, Option(help="Where several fit.")] = None,
    numbers: Annotated[Literal["ranks", "scores"] | None, Option(help="Lower is better, or higher is.")] = None,
    rows: Annotated[Literal["applicants", "institutions"] | None, Option(help="Who a matrix's rows are.")] = None,
    unacceptable: Annotated[str | None, Option(metavar="VALUE", help="Means unlisted, in preferences.")] = None,
    unacceptable_priority: Annotated[str | None, Option(metavar="VALUE", help="The same, in priorities.")] = None,
    priority_column: Annotated[str | None, Option(metavar="NAME", help="Gives one order for all.")] = None,
    ignore_column: Annotated[
        list[str] | None, Option(metavar="NAME", help="Not part of the market. Repeatable.")
    ] = None,
    digits: Annotated[int | None, Option("--round", metavar="DIGITS", help="Round numbers first.")] = None,
    ties: Annotated[Literal["keep", "by-id"] | None, Option(help="What becomes of ties.")] = None,
    lottery: Annotated[Path | None, Option(metavar="FILE", help="Break ties in priorities by this order.")] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Break ties by a lottery drawn from this seed.")] = None,
    per_institution: Annotated[bool, Option("--per-institution", help="With --seed: a lottery for each.")] = False,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Of text files, if it is misread.")] = None,
    glasgow: Annotated[Literal["capacities", "one-to-one"] | None, Option(help="Where both fit.")] = None,
    json: Json = False,
) -> None:
    """Turn people's tables into a market file."""
    from ...office.draft import Options
    from ...office.importing import import_market

    options = Options(
        file=file, preferences=preferences, priorities=priorities, capacities=capacities, layout=layout,
        numbers=numbers, rows=rows, unacceptable=unacceptable, unacceptable_priority=unacceptable_priority,
        priority_column=priority_column, ignore_columns=ignore_column or (), round=digits, ties=ties,
        lottery=lottery, seed=seed, per_institution=per_institution, encoding=encoding, glasgow=glasgow,
    )  # fmt: skip
    reserve([output], [file, preferences, priorities, capacities, lottery])
    market, account = import_market(options)
    write_json(output, market)
    for warning in account["warnings"]:
        console.warn(warning)
    if json:
        return console.emit(account)
    totals = [
        "{applicants:,} applicants, {institutions:,} institutions and {seats:,} seats",
        "{mutual_pairs:,} pairs list each other; {only_applicant_lists:,} are listed only by the applicant, and "
        "{only_institution_lists:,} only by the institution",
        "{ties_in_preferences:,} ties in preferences, and {ties_in_priorities:,} in priorities",
    ]
    console.say(*account["read"], *(line.format(**account) for line in totals), f"Wrote {output}")


def audit(
    market: MarketFile,
    matching: Annotated[Path, Argument(help="The result: JSON, or a table of applicants and institutions.")],
    mechanism: Mechanism = "da",
    output: TableFile = None,
    json: Json = False,
) -> None:
    """Judge a finished match."""
    reserve_table(output, market, matching)
    loaded = api.load_with_ties(market)
    done = Audit(loaded, read_matching(matching, loaded), mechanism)
    summary, findings = done.summary(), [vars(finding) for finding in done.findings]
    if output:
        write_table(output, ["kind", "applicant", "institution", "reason"], (list(f.values()) for f in findings))
    if json:
        console.emit({"summary": summary, "findings": findings})
    else:
        counts, choices = (
            ", ".join(f"{n:,} {name}" for name, n in summary[key].items() if n) for key in ("counts", "choices")
        )
        console.say(summary["conclusion"], f"Findings: {counts or 'none'}", f"Choices: {choices or 'none'}")
        for kind, group in groupby(done.findings, key=lambda finding: finding.kind):
            more = summary["counts"][kind] - _MOST_SHOWN
            rest = [f"  and {more:,} more; --output or --json gives them all"] * (more > 0)
            console.say("", kind, *(f"  {finding.reason}" for finding in islice(group, _MOST_SHOWN)), *rest)
    raise Exit(1 if findings else 0)


def explain(
    market: MarketFile,
    applicant: Annotated[str, Option(metavar="X", help="The applicant's name.")],
    mechanism: Annotated[str, Option(metavar="NAME", help="da, ttc or sd.")] = "da",
    matching: Annotated[Path | None, Option(metavar="FILE", help="The published result, to compare.")] = None,
    html: Html = None,
    json: Json = False,
) -> None:
    """Say why an applicant got her match."""
    from ...office.explain import explain

    reserve([html], [market, matching])
    loaded = Market.load(market)
    it = explain(
        loaded, api.known_applicant(loaded, applicant), mechanism, read_matching(matching, loaded) if matching else None
    )
    if html:
        from ..reports.pages import explanation_page

        write_text(html, explanation_page(it))
    if json:
        return console.emit({"warning": it.warning} | asdict(it))
    console.say(
        *[it.warning, ""] if it.warning else [],
        f"Your place: {it.match or 'none'}",
        f"Your menu: {', '.join(it.menu) or 'empty'}",
        it.summary,
        "",
    )
    reasons = [f"{at}. {h}: {reason}" for at, (h, reason) in enumerate(it.reasons.items(), 1)]
    console.say(*reasons, *(f"Not on your list, {h}: {reason}" for h, reason in it.unlisted.items()))
