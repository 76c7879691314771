"""The command `explain`, for one applicant, for one institution, or for every applicant at once."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ...harness.targets.own_mechanism import mechanism_for
from ...impls import mechanism_of
from ...office.explain.applicant import explain as explain_one
from ...office.explain.applicant import explain_all
from ...office.explain.institution import intake
from ...office.explain.mechanism_run import MechanismRun
from ...office.published.result_file import read_result
from ...office.published.result_table import ResultOptions
from ...spec.markets.market import Market
from ...spec.text.errors import BadInput
from ...spec.text.files import read_text
from ...spec.text.quoting import counted, listing, printable, quoted, suggestion
from ..api import markets
from ..output import reserve, write_text
from . import console, options
from .options import Json, MarketFile, writing

if TYPE_CHECKING:
    from ..reports.letters import Letters

_whom = partial(Option, rich_help_panel="Whose result to explain (give one)")
_match = partial(Option, rich_help_panel="The match")
_MATCHING = "Compare with the published result in this file, and warn where the two differ."
_HTML = "Also write the explanation as a web page. With --all, this is the folder for the pages."


def explain(
    market: MarketFile,
    applicant: Annotated[str | None, _whom(metavar="NAME", help="Say why this applicant got her match.")] = None,
    institution: Annotated[
        str | None, _whom(metavar="NAME", help="Say whom this institution admitted, and who is waiting.")
    ] = None,
    everyone: Annotated[bool, _whom("--all", help="Write a page for each applicant. It needs --html FOLDER.")] = False,
    mechanism: Annotated[
        str, _match(metavar="NAME", help="Use da, ttc, sd or your path.py:function; --institution takes any.")
    ] = "da",
    matching: Annotated[Path | None, _match(metavar="FILE", help=_MATCHING)] = None,
    applicant_column: options.ApplicantColumn = None,
    institution_column: options.InstitutionColumn = None,
    sheet: options.Sheet = None,
    unmatched: options.Unmatched = None,
    where: options.Where = None,
    encoding: options.Encoding = None,
    note: Annotated[Path | None, writing(metavar="FILE", help="Add this file's text to each explanation.")] = None,
    html: Annotated[Path | None, writing(metavar="FILE", help=_HTML)] = None,
    json: Json = False,
) -> None:
    """Explain in plain words why an applicant got her match, or whom an institution admitted.

    \b
    Example:
      matchproof explain market.json --applicant ana
    """
    if sum((applicant is not None, institution is not None, everyone)) != 1:
        raise BadInput("explain needs one of --applicant X, --institution X and --all")
    if everyone and html is None:
        raise BadInput("--all: needs --html FOLDER")
    inputs = [market, matching, note]
    reserve([None if everyone else html], inputs)
    choices = ResultOptions(applicant_column, institution_column or (), sheet, unmatched or (), where or (), encoding)
    if matching is None and choices != ResultOptions():
        raise BadInput("explain: the options about a result's columns, sheets and rows need --matching")
    own_text = read_text(note) if note else ""
    loaded = Market.load(market)
    if institution is not None and institution not in loaded.priorities:
        hint = suggestion(institution, loaded.priorities)
        raise BadInput(f"institution: {quoted(institution)} is not an institution of the market{hint}")
    from ..reports.letters import Letters  # Not at the top, since the templates are slow to load.

    letters = Letters(loaded, own_text)
    published, read = None, {}
    if matching:
        result, files = read_result(matching, loaded, choices)
        published, read = result.assignments, {"read": files.read}
        console.warn(*files.warnings)
        if not json:
            console.note(printable(f"Read {'; '.join(files.read)}"))
    with mechanism_for(mechanism, loaded) as algorithm:
        outcome = MechanismRun(loaded, mechanism_of(algorithm), published)
        if applicant is not None:
            hers = explain_one(outcome, markets.known_applicant(loaded, applicant))
            data, lines = {"warning": hers.warning} | asdict(hers), letters.lines(hers)
            if html:
                write_text(html, letters.page(hers))
        elif institution is not None:
            its = intake(outcome, institution)
            data, lines = asdict(its), letters.intake_lines(its)
            if html:
                write_text(html, letters.intake_page(its))
        else:
            assert html
            data = _for_everyone(outcome, html, letters, inputs)
            lines = [printable(f"Wrote {counted(len(loaded.preferences), 'page')} to {html}")]
    if json:
        return console.emit(data | read)
    console.show_wrapped(lines)


def _for_everyone(
    outcome: MechanismRun, folder: Path, letters: "Letters", inputs: Sequence[Path | None]
) -> dict[str, Any]:
    from ..reports.letters import file_names, reserve_folder, write_folder

    names = file_names(outcome.market.preferences)
    if stale := reserve_folder(folder, set(names.values()), inputs):
        console.warn(f"{folder} also holds pages that are not of this run: {listing(stale, 5)}")
    warned: list[str] = []
    with console.progress() as progress:

        def pages() -> Iterator[tuple[str, str]]:
            for done, it in enumerate(explain_all(outcome, lambda share: progress("menus", share))):
                progress("pages", done / len(names))
                if it.warning:
                    warned.append(it.applicant)
                yield it.applicant, letters.page(it)

        write_folder(folder, names, pages())
    if warned:
        console.warn(f"{counted(len(warned), 'page')} will say that the published result differs: {listing(warned, 5)}")
    return {"pages": names, "warned": warned}
