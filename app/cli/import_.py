"""The command `import`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from ..output import reserve, write_json
from . import console
from .console import Json

Names = list[str] | None
Numbers = Literal["ranks", "scores"] | None


def import_(
    output: Annotated[Path, Option(metavar="MARKET", help="The market file to write.")],
    file: Annotated[Path | None, Argument(help="A whole market: a workbook, JSON or Glasgow text.")] = None,
    preferences: Annotated[Path | None, Option(metavar="F", help="The applicants' table.")] = None,
    priorities: Annotated[Path | None, Option(metavar="F", help="The institutions' table.")] = None,
    capacities: Annotated[Path | None, Option(metavar="F", help="A table of seats.")] = None,
    layout: Annotated[Literal["rows", "columns", "pairs", "matrix"] | None, Option(help="Where several fit.")] = None,
    numbers: Annotated[Numbers, Option(help="Lower is better, or higher is.")] = None,
    rows: Annotated[Literal["applicants", "institutions"] | None, Option(help="Who a matrix's rows are.")] = None,
    unacceptable: Annotated[Names, Option(metavar="VALUE", help="Means unlisted, in preferences. Repeatable.")] = None,
    unacceptable_priority: Annotated[Names, Option(metavar="VALUE", help="The same, in priorities.")] = None,
    priority_column: Annotated[str | None, Option(metavar="NAME", help="Gives one order for all.")] = None,
    ignore_column: Annotated[Names, Option(metavar="NAME", help="Not part of the market. Repeatable.")] = None,
    digits: Annotated[int | None, Option("--round", metavar="DIGITS", help="Round numbers first.")] = None,
    ties: Annotated[Literal["keep", "by-id"] | None, Option(help="What becomes of ties.")] = None,
    lottery: Annotated[Path | None, Option(metavar="FILE", help="Break ties in priorities by this order.")] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Break ties by a lottery drawn from this seed.")] = None,
    per_institution: Annotated[bool, Option("--per-institution", help="With --seed: a lottery for each.")] = False,
    encoding: Annotated[str | None, Option(metavar="NAME", help="Of text files, if it is misread.")] = None,
    glasgow: Annotated[Literal["capacities", "one-to-one"] | None, Option(help="Where both fit.")] = None,
    applicant_column: Annotated[str | None, Option(metavar="NAME", help="Who applies.")] = None,
    institution_column: Annotated[Names, Option(metavar="NAME", help="Where, in a row for each application.")] = None,
    rank_column: Annotated[str | None, Option(metavar="NAME", help="As which choice, in such a row.")] = None,
    choice_column: Annotated[Names, Option(metavar="NAME", help="Her choices, in order. Repeatable.")] = None,
    priority: Annotated[str | None, Option(metavar="RULE", help="As in sibling:high,zone:high,lottery:low.")] = None,
    group_column: Annotated[Names, Option(metavar="NAME", help="A flag, or a group's name. Repeatable.")] = None,
    keep_last: Annotated[str | None, Option(metavar="COLUMN", help="Keep each one's latest submission.")] = None,
    pools: Annotated[Path | None, Option(metavar="F", help="institution, pool, seats, for, unfilled.")] = None,
    shared: Annotated[Path | None, Option(metavar="F", help="owner, institution, seats.")] = None,
    capacity_column: Annotated[str | None, Option(metavar="NAME", help="The seats, in --capacities.")] = None,
    lottery_order: Annotated[Literal["low", "high"] | None, Option(help="Which end of --lottery wins.")] = None,
    preference_numbers: Annotated[Numbers, Option(help="--numbers, for the preferences alone.")] = None,
    priority_numbers: Annotated[Numbers, Option(help="--numbers, for the priorities alone.")] = None,
    sheet: Annotated[Names, Option(metavar="NAME", help="Of a workbook with several. Repeatable.")] = None,
    where: Annotated[Names, Option(metavar="COLUMN=VALUE", help="Read only such rows. Repeatable.")] = None,
    keep_names: Annotated[bool, Option("--keep-names", help="Take doubtful names and values as typed.")] = False,
    json: Json = False,
) -> None:
    """Turn people's tables into a market file."""
    from ...office.importer.draft import ImportOptions
    from ...office.importer.importing import import_market

    options = ImportOptions(
        file=file, preferences=preferences, priorities=priorities, capacities=capacities, layout=layout,
        numbers=numbers, rows=rows, unacceptable=unacceptable or (), unacceptable_priority=unacceptable_priority or (),
        priority_column=priority_column, ignore_columns=ignore_column or (), round=digits, ties=ties,
        lottery=lottery, seed=seed, per_institution=per_institution, encoding=encoding, glasgow=glasgow,
        applicant_column=applicant_column, institution_columns=institution_column or (), rank_column=rank_column,
        choice_columns=choice_column or (), priority=priority, group_columns=group_column or (), keep_last=keep_last,
        pools=pools, shared=shared, capacity_column=capacity_column, lottery_order=lottery_order,
        preference_numbers=preference_numbers, priority_numbers=priority_numbers, sheets=sheet or (),
        where=where or (), keep_names=keep_names,
    )  # fmt: skip
    reserve([output], options.files)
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
