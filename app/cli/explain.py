"""The command `explain`, for one applicant, for one institution, or for every applicant at once."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ...harness.targets.own_mechanism import mechanism_for
from ...impls import mechanism_of
from ...office.explain.applicant import Explanation, explain_all
from ...office.explain.applicant import explain as explain_one
from ...office.explain.institution import Intake, intake
from ...office.explain.mechanism_run import MechanismRun
from ...office.published.result_file import ResultOptions
from ...spec.markets.market import Market
from ...spec.text.errors import BadInput
from ...spec.text.files import read_text
from ...spec.text.quoting import counted, listing, printable, quoted, suggestion
from ..api import markets
from ..output import reserve, write_text
from . import console, options
from .audit_compare import published_in
from .options import Json, MarketFile, writing

Answer = tuple[dict[str, Any], list[str]]  # One answer in two forms: JSON, and lines for the terminal.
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
    choices = ResultOptions(applicant_column, institution_column, sheet, unmatched or (), where or (), encoding)
    if matching is None and choices != ResultOptions():
        raise BadInput("explain: the options about a result's columns, sheets and rows need --matching")
    own_text = read_text(note) if note else ""
    loaded = Market.load(market)
    if institution is not None and institution not in loaded.priorities:
        hint = suggestion(institution, loaded.priorities)
        raise BadInput(f"institution: {quoted(institution)} is not an institution of the market{hint}")
    published = matching and published_in(matching, loaded, choices)
    if published and not json:
        console.note(printable(f"Read {'; '.join(published.read)}"))
    with mechanism_for(mechanism, loaded) as algorithm:
        outcome = MechanismRun(loaded, mechanism_of(algorithm), published and published.assignments)
        if applicant is not None:
            explanation = explain_one(outcome, markets.known_applicant(loaded, applicant))
            data, lines = _for_an_applicant(explanation, html, own_text)
        elif institution is not None:
            data, lines = _for_an_institution(intake(outcome, institution), html, own_text)
        else:
            assert html
            data, lines = _for_everyone(outcome, html, own_text, inputs)
    if json:
        return console.emit(data | ({"read": published.read} if published else {}))
    console.say(*lines, *(["", *own_text.splitlines()] if own_text and not everyone else []))


def _for_an_applicant(it: Explanation, html: Path | None, note: str) -> Answer:
    if html:
        from ..reports.letters import explanation_page

        write_text(html, explanation_page(it, note))
    lines = [it.warning, ""] if it.warning else []
    lines += [f"Your place: {it.match or 'none'}", f"Your menu: {', '.join(it.menu) or 'empty'}", it.summary, ""]
    lines += [f"{at}. {h}: {reason}" for at, (h, reason) in enumerate(it.reasons.items(), 1)]
    lines += [f"Not on your list, {h}: {reason}" for h, reason in it.unlisted.items()]
    return {"warning": it.warning} | asdict(it), lines


def _for_an_institution(it: Intake, html: Path | None, note: str) -> Answer:
    if html:
        from ..reports.letters import intake_page

        write_text(html, intake_page(it, note))
    lines = [it.warning, ""] if it.warning else []
    lines.append(f"{it.institution} has {counted(it.seats, 'seat')}. {it.reason}")
    for title, names in (("Held", it.held), ("Waiting", it.waiting)):
        lines.append(f"{title}, in its order ({len(names):,}): {', '.join(names) or 'nobody'}")
    return asdict(it), lines


def _for_everyone(outcome: MechanismRun, folder: Path, note: str, inputs: Sequence[Path | None]) -> Answer:
    from ..reports import letters

    names = letters.file_names(outcome.market.preferences)
    if stale := letters.reserve_folder(folder, set(names.values()), inputs):
        console.warn(f"{folder} also holds pages that are not of this run: {listing(stale, 5)}")
    warned: list[str] = []
    with console.progress() as progress:

        def pages() -> Iterator[tuple[str, str]]:
            for done, it in enumerate(explain_all(outcome, lambda share: progress("menus", share))):
                progress("pages", done / len(names))
                if it.warning:
                    warned.append(it.applicant)
                yield it.applicant, letters.explanation_page(it, note)

        letters.write_folder(folder, names, pages())
    if warned:
        console.warn(f"{counted(len(warned), 'page')} will say that the published result differs: {listing(warned, 5)}")
    return {"pages": names, "warned": warned}, [f"Wrote {counted(len(names), 'page')} to {folder}"]
