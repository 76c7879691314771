"""The command `import`. Its options only fill in an `ImportOptions`; `office/importer/` does the work."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from ...spec.text.quoting import counted
from ..output import reserve, write_json
from . import console
from .options import Json, writing

Name = str | None
Names = list[str] | None
File = Path | None
Numbers = Literal["ranks", "scores"] | None
_files = partial(Option, metavar="FILE", rich_help_panel="Tables to read (CSV, TSV or xlsx)")
_columns = partial(Option, metavar="NAME", rich_help_panel="Columns of --preferences, by header or number")
_ties = partial(Option, rich_help_panel="Ties, which are never broken silently")
_doubts = partial(Option, rich_help_panel="How to read a table, if that is in doubt")

_FILE = (
    "Read a whole market from this file, in place of --preferences: a workbook with a sheet for each part, JSON, or "
    "the Glasgow text format. PrefLib's .soc, .soi, .toc and .toi give the preferences alone."
)
_POOLS = "Read reserved seats from this table, with the columns institution, pool, seats, for and unfilled."
_SHARED = "Read the seats that institutions share from this table, with the columns owner, institution and seats."
_INSTITUTION = "With a row for each application, read the institution here. Several columns are joined into one name."
_RANK = "With a row for each application, read here whether it is her first choice, her second, and so on."
_CHOICE = "With a row for each applicant, read her choices from these columns, best first."
_PRIORITY = "Rank applicants by these columns in turn, each with its better end, as in sibling:high,lottery:low."
_GROUP = "Read groups for reserved seats here. A yes-or-no column is one group; otherwise each value is a group."
_KEEP_LAST = "If an applicant submitted more than once, keep the latest by this column of dates or numbers."
_JOIN = "Add this table's columns to the applications, by the applicant, or by the applicant and the institution."
_ELIGIBLE = "Let an institution rank only the applicants who have its value in this column, such as the grade."
_SEPARATOR = "Split a cell that holds several choices at this text."
_LAYOUT = (
    "Say whether the table has a row for each agent's list, a column for each list, a row for each pair, or a matrix "
    "of numbers."
)
_KEEP_NAMES = "Keep a name as typed even if it looks like a total, an error, a word for none or a second spelling."


def import_(
    *,
    file: Annotated[File, Argument(metavar="FILE", help=_FILE)] = None,
    preferences: Annotated[File, _files(help="Read the applicants' choices from this table.")] = None,
    priorities: Annotated[File, _files(help="Read the institutions' own lists from this table.")] = None,
    capacities: Annotated[File, _files(help="Read the seats from this table. The default is one seat each.")] = None,
    pools: Annotated[File, _files(help=_POOLS)] = None,
    shared: Annotated[File, _files(help=_SHARED)] = None,
    join: Annotated[list[Path] | None, _files(help=_JOIN)] = None,
    output: Annotated[Path, writing(metavar="MARKET", help="Write the market to this JSON file.")],
    json: Json = False,
    applicant_column: Annotated[Name, _columns(help="Read the applicant's name from this column.")] = None,
    institution_column: Annotated[Names, _columns(help=_INSTITUTION)] = None,
    rank_column: Annotated[Name, _columns(help=_RANK)] = None,
    choice_column: Annotated[Names, _columns(help=_CHOICE)] = None,
    priority: Annotated[Name, _columns(metavar="RULE", help=_PRIORITY)] = None,
    priority_column: Annotated[Name, _columns(help="Rank applicants at every institution by this column.")] = None,
    group_column: Annotated[Names, _columns(help=_GROUP)] = None,
    eligible: Annotated[Name, _columns(metavar="COLUMN", help=_ELIGIBLE)] = None,
    where: Annotated[Names, _columns(metavar="COLUMN=VALUE", help="Read only the rows with this value.")] = None,
    keep_last: Annotated[Name, _columns(metavar="COLUMN", help=_KEEP_LAST)] = None,
    ties: Annotated[Literal["keep", "by-id"] | None, _ties(help="Leave ties unbroken, or break them by name.")] = None,
    lottery: Annotated[File, _ties(metavar="FILE", help="Break ties in priorities by the order in this file.")] = None,
    lottery_order: Annotated[
        Literal["low", "high"] | None, _ties(help="Say whether low or high lottery numbers win. The default is low.")
    ] = None,
    seed: Annotated[int | None, _ties(metavar="N", help="Break ties by a lottery drawn from this seed.")] = None,
    per_institution: Annotated[
        bool, _ties("--per-institution", help="With --seed, draw a separate lottery for each institution.")
    ] = False,
    digits: Annotated[
        int | None,
        _ties("--round", metavar="DIGITS", help="Round scores to this many decimals, so that near ones tie."),
    ] = None,
    layout: Annotated[Literal["rows", "columns", "pairs", "matrix"] | None, _doubts(help=_LAYOUT)] = None,
    rows: Annotated[
        Literal["applicants", "institutions"] | None, _doubts(help="Say which side the rows of a matrix stand for.")
    ] = None,
    numbers: Annotated[Numbers, _doubts(help="Say whether lower (ranks) or higher (scores) is better.")] = None,
    preference_numbers: Annotated[Numbers, _doubts(help="Set --numbers for the preferences only.")] = None,
    priority_numbers: Annotated[Numbers, _doubts(help="Set --numbers for the priorities only.")] = None,
    unacceptable: Annotated[
        Names, _doubts(metavar="VALUE", help='In preferences, take this value to mean "not listed".')
    ] = None,
    unacceptable_priority: Annotated[
        Names, _doubts(metavar="VALUE", help='In priorities, take this value to mean "not listed".')
    ] = None,
    separator: Annotated[str, _doubts(metavar="TEXT", help=_SEPARATOR)] = ";",
    ignore_column: Annotated[Names, _doubts(metavar="NAME", help="Leave this column out of the market.")] = None,
    capacity_column: Annotated[Name, _doubts(metavar="NAME", help="Take the seats from this column.")] = None,
    sheet: Annotated[Names, _doubts(metavar="NAME", help="Read this sheet of a workbook that has several.")] = None,
    encoding: Annotated[
        Name, _doubts(metavar="NAME", help="Read text files in this encoding, such as cp1252. The default is to guess.")
    ] = None,
    glasgow: Annotated[
        Literal["capacities", "one-to-one"] | None, _doubts(help="Say whether a Glasgow text file has capacities.")
    ] = None,
    keep_names: Annotated[bool, _doubts("--keep-names", help=_KEEP_NAMES)] = False,
) -> None:
    """Turn spreadsheets of choices, priorities and seats into a market file.

    \b
    Example:
      matchproof import --preferences choices.csv \\
        --priorities priorities.csv --seed 7 \\
        --capacities seats.csv --output market.json

    Start with the tables alone. If one can be read in more than one way, the command stops and says which option
    settles it. Priorities come from --priorities, --priority or --priority-column. With none of them everyone ties, so
    give --lottery, --seed or --ties.
    """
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
        where=where or (), keep_names=keep_names, separator=separator, joins=join or (), eligible=eligible,
    )  # fmt: skip
    reserve([output], options.files)
    market, account = import_market(options)
    write_json(output, market)
    console.warn(*account["warnings"])
    if json:
        return console.emit(account)
    totals = [
        "{}, {} and {}".format(*(counted(account[f"{noun}s"], noun) for noun in ("applicant", "institution", "seat"))),
        "Pairs that list each other: {mutual_pairs:,}; listed only by the applicant: {only_applicant_lists:,}; only by "
        "the institution: {only_institution_lists:,}",
        counted(account["ties_in_preferences"], "tie") + " in preferences, and {ties_in_priorities:,} in priorities",
    ]
    console.say(*account["read"], *(line.format(**account) for line in totals), f"Wrote {output}")
