"""What people call the parts of a market, in headers, sheet names and JSON keys."""

import re
from string import digits

_APPLICANTS = r"applicant|student|resident|candidate|pupil|doctor|child|intern|suitor|proposer|\bmen\b|\bman\b"
_INSTITUTIONS = r"institution|school|hospital|program|project|college|universit|cent(re|er)|course|reviewer|wom[ae]n"
_SEATS = r"capacit|seat|place|quota|slot|spot|vacanc|position|\bcaps?\b"
_WISHES = r"choice|pref|wish|\brank"
_FACTS = r"current|previous|prior\b|former|last year|old|home|zone|feeder|sibling|wait|lottery|score|year|grade|status"
_ORDINAL = "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth|eleventh|twelfth"
_ORDINALS = _ORDINAL.split("|")


def _says(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(pattern, text.casefold().replace("_", " "))


def side(text: str) -> str | None:
    """ "applicants" or "institutions", whichever the text names first."""
    found = _says(f"(?P<applicants>{_APPLICANTS})|(?P<institutions>{_INSTITUTIONS})", text)
    return found and ("applicants" if found["applicants"] else "institutions")


def is_seats(text: str) -> bool:
    return bool(_says(_SEATS, text)) and not _says("minim|lower|reserv|\\bmin\\b", text)


def part(text: str) -> str | None:
    """The key of a market file that a sheet or a key of this name stands for."""
    if _says("couple|minim|lower|reserv", text):
        return None
    if is_seats(text):
        return "capacities"
    if _says("priorit", text) or side(text) == "institutions":
        return "priorities"
    return "preferences" if side(text) or _says("pref|choice|wish", text) else None


def is_heading(text: str) -> bool:
    """It labels a column of names, and is not itself somebody's name."""
    whole = rf"(({_APPLICANTS}|{_INSTITUTIONS})[a-z]*|[ /\\.#-]|id|name|code|number|no|who|person|key|of)*"
    return bool(re.fullmatch(whole, text.casefold().replace("_", " ")[:60]))


def is_total(text: str) -> bool:
    return bool(_says(r"^(grand |sub-?)?(total|sum|summe|gesamt|totaal|totale)s?\b", text))


def is_just_a_total(text: str) -> bool:
    return bool(_says(r"^((grand |sub-?)?(total|sum|summe|gesamt|totaal|totale)s?|average|mean|count)\W*$", text))


def is_other_seats(text: str) -> bool:
    """It could label the seats that are on offer, though it does not say "seats"."""
    return is_total(text) or bool(_says(r"available|\bfree|\bopen|remain|intake", text))


def is_capacity(text: str) -> bool:
    """It labels all of an institution's seats, and not a part of them."""
    filler = rf"{_INSTITUTIONS}|number|num|no|of|max|maximum|total|available|open|upper"
    return is_seats(text) and bool(_says(rf"^(({_SEATS}|{filler})[a-z]*|[\d\W])*$", text[:60]))


def is_spreadsheet_error(text: str) -> bool:
    return bool(re.fullmatch(r"#(N/A|NV|[A-Z/0]+[!?])|Err:\d+|\d[.,]\d+E\+\d+", text))


def place(text: str) -> int | None:
    """The place on a list that it labels, as "Second choice", "choice_10" and "Your 3rd school" do."""
    tokens: list[str] = re.findall(r"[0-9]{1,9}(?:st|nd|rd|th)?|[^\W\d_]+", text.casefold())
    numbers = [token for token in tokens if token in _ORDINALS or token[0] in digits]
    rest = " ".join(token for token in tokens if token not in numbers)
    if len(numbers) != 1 or _says(rf"\b({_FACTS}|name$|reason|why|comment)", rest.replace("school name", "school")):
        return None
    if rest and not _says(f"{_WISHES}|option|priorit|{_INSTITUTIONS}", rest):
        return None
    return _ORDINALS.index(numbers[0]) + 1 if numbers[0] in _ORDINALS else int(numbers[0].rstrip("stndrh"))


def is_choice(text: str) -> bool:
    """It labels a place on a list, and could hardly be a name."""
    return place(text) is not None and bool(_says(rf"{_WISHES}|option|\d(st|nd|rd|th)\b|{_ORDINAL}", text))


def is_wish(text: str) -> bool:
    return bool(_says(_WISHES, text))


def is_fact(text: str) -> bool:
    """It labels something that is known of a person, and not what she asks for."""
    return bool(_says(rf"\b({_FACTS})", text)) and not is_wish(text)


def is_person(text: str) -> bool:
    """It could label a column that tells applicants apart."""
    return is_applicant(text) or (
        bool(_says(r"\b(id|name|e-?mail|username|who|person)\b", text)) and side(text) is None
    )


def is_moment(text: str) -> bool:
    return bool(_says("time|date|submi|sent|version", text))


def is_place(text: str) -> bool:
    """It labels a place on a list, such as "2nd" or "Choice 2"."""
    return bool(
        re.fullmatch(r"((choice|rank|pref\w*|priority|option) ?)?(\d+(st|nd|rd|th|\.)?)?( choice)?", text.casefold())
    )


def in_order_of_choice(header: list[str]) -> list[int] | None:
    """The columns of a header such as "2nd, name, 1st": the owner's first, and then the choices by their numbers."""
    places = {at: number for at, text in enumerate(header) if (number := place(text)) is not None}
    rest = [at for at in range(len(header)) if at not in places]
    return [*rest, *sorted(places, key=places.__getitem__)] if len(rest) == 1 else None


def numbers(text: str) -> str | None:
    """ "ranks" or "scores", where a header says which."""
    ranks, scores = _says(r"\brank|choice", text), _says(r"score|points|rating", text)
    return None if bool(ranks) == bool(scores) else "ranks" if ranks else "scores"


def is_assignment(text: str) -> bool:
    return bool(_says(r"assign|allocat|\bmatch|\bplace(d|ment)|\bresult|\boffer|admit", text)) and not is_other_matter(
        text
    )


def is_other_matter(text: str) -> bool:
    """It labels a column that may hold names or numbers, but not the result."""
    wishes = rf"{_WISHES}|request|appl(y|ied)|\b(1st|2nd|first|second|top)\b"
    return bool(_says(rf"{wishes}|\b({_FACTS}|prior|last|round)|^(#|no\.?|row|index)$", text))


def is_applicant(text: str) -> bool:
    return side(text) == "applicants" and not is_other_matter(text) and not is_assignment(text)


def is_placement(text: str) -> bool:
    return is_assignment(text) or (side(text) == "institutions" and not is_other_matter(text))


def is_status(text: str) -> bool:
    return bool(
        _says("status|decision|outcome|wait|accept|confirm|response|admitted|placed|enrol|offered|^result$", text)
    )


def denies_a_place(text: str) -> bool:
    refusals = "declin|reject|withdr|cancel|denied|refus|inactive|inelig|deleted|duplicate|void|"
    refusals += "unsucc|unassig|unmatch|not (pl|off|acc|adm)"
    return bool(_says(f"^(on )?(the )?wait|^({refusals})", text))


def is_unmatched(text: str) -> bool:
    pattern = r"(un|not |no )(assign|match|place|allocat|offer)(e?d|ment)?|none|null|n/?a|nan|-+"
    return bool(re.fullmatch(pattern, text.strip().casefold()))


def is_about_a_place(text: str) -> bool:
    return side(text) == "institutions" or bool(_says("sibling|zone|home|feeder|catchment", text))


def is_withdrawal(text: str) -> bool:
    return bool(_says(r"^(is )?(withdr|cancel|inactive|ineligible|deleted|duplicate|void)", text))
