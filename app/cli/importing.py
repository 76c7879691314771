"""The command `import`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from ..output import reserve, write_json
from . import console
from .console import Json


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
