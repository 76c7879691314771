"""The functions of the public API, other than `check`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from ...harness.targets.own_mechanism import mechanism_for
from ...harness.targets.shipping import Code
from ...office import audit as auditing
from ...office.audit import Finding
from ...office.published.assignments import assignments
from ...spec.markets.edits import edited
from ...spec.markets.lists import Matching
from ...spec.markets.market import Market, as_json, from_json, sides_of
from ...spec.text.errors import BadInput
from ...spec.text.files import read_json
from ...spec.text.quoting import quoted, suggestion


def known_applicant(market: Market, applicant: str) -> str:
    if applicant not in market.preferences:
        hint = suggestion(str(applicant), market.preferences)
        raise BadInput(f"applicant: {quoted(applicant)} is not an applicant of the market{hint}")
    return applicant


def load_with_ties(path: str | PathLike[str]) -> Market:
    """Only an audit may use the result, since its ties need not be broken."""
    return from_json(read_json(Path(path)), str(path), allow_unbroken=True)


def with_ties_unbroken(path: str | PathLike[str]) -> Market:
    """The market without its lottery."""
    return edited(as_json(load_with_ties(path)) | {"lottery": None, "institution_order": None})


def run(market: Market, mechanism: Code = "da", *, applicant: str | None = None) -> Matching:
    """Each applicant's institution, or None. `applicant` is the i of a menu-in-outcome description."""
    with mechanism_for(mechanism, market) as row:
        return row.run(sides_of(market), None if applicant is None else known_applicant(market, applicant))


def menu(market: Market, applicant: str, mechanism: Code = "da") -> frozenset[str]:
    """The institutions that the applicant can get with some report, while the others' stay fixed."""
    with mechanism_for(mechanism, market) as row:
        return row.menu(sides_of(market), known_applicant(market, applicant))


def audit(
    market: Market | str | PathLike[str], matching: Mapping[str, str | None], mechanism: Code = "da"
) -> list[Finding]:
    """What is wrong with a finished match. For a market with unbroken ties, give its file."""
    loaded = market if isinstance(market, Market) else load_with_ties(market)
    with mechanism_for(mechanism, loaded) as row:
        return auditing.audit(loaded, assignments(matching), row).findings
