"""What people call the parts of a market, in headers, sheet names and JSON keys."""

import re

_APPLICANTS = r"applicant|student|resident|candidate|pupil|doctor|child|intern|suitor|proposer|\bmen\b|\bman\b"
_INSTITUTIONS = r"institution|school|hospital|program|project|college|universit|cent(re|er)|course|reviewer|wom[ae]n"
_SEATS = r"capacit|seat|place|quota|slot|spot|vacanc|position|\bcaps?\b"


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
    return bool(_says(r"^(grand )?(total|sum)s?\b", text))


def is_place(text: str) -> bool:
    """It labels a place on a list, such as "2nd" or "Choice 2"."""
    return bool(
        re.fullmatch(r"((choice|rank|pref\w*|priority|option) ?)?(\d+(st|nd|rd|th|\.)?)?( choice)?", text.casefold())
    )


def in_order_of_choice(header: list[str]) -> list[int] | None:
    """The columns of a header such as "2nd, name, 1st": the owner's first, and then the choices by their numbers."""
    places = {
        at: int(digits[0])
        for at, text in enumerate(header)
        if is_place(text) and (digits := re.search(r"\d{1,9}", text))
    }
    rest = [at for at in range(len(header)) if at not in places]
    return [*rest, *sorted(places, key=places.__getitem__)] if len(rest) == 1 else None


def numbers(text: str) -> str | None:
    """ "ranks" or "scores", where a header says which."""
    ranks, scores = _says(r"\brank", text), _says(r"score|points|rating", text)
    return None if bool(ranks) == bool(scores) else "ranks" if ranks else "scores"


def is_assignment(text: str) -> bool:
    return bool(_says(r"assign|allocat|\bmatch|\bplace(d|ment)|\bresult|\boffer|admit", text)) and not is_other_matter(
        text
    )


def is_other_matter(text: str) -> bool:
    """It labels a column that may hold names or numbers, but not the result."""
    wishes = r"choice|pref|wish|\brank|request|appl(y|ied)|\b(1st|2nd|first|second|top)\b"
    facts = (
        r"current|previous|prior|former|last|old|home|zone|feeder|sibling|wait|lottery|score|round|year|grade|status"
    )
    return bool(_says(rf"{wishes}|\b({facts})|^(#|no\.?|row|index)$", text))


def is_applicant(text: str) -> bool:
    return side(text) == "applicants" and not is_other_matter(text) and not is_assignment(text)


def is_placement(text: str) -> bool:
    return is_assignment(text) or (side(text) == "institutions" and not is_other_matter(text))


def is_status(text: str) -> bool:
    return bool(_says("status|decision|outcome|wait|accept|confirm|response|admitted|placed|enrol|offered", text))


def denies_a_place(text: str) -> bool:
    refusals = "declin|reject|withdr|cancel|denied|refus|unsucc|unassig|unmatch|not (pl|off|acc|adm)"
    return bool(_says(f"^(on )?(the )?wait|^({refusals})", text))


def is_unmatched(text: str) -> bool:
    pattern = r"(un|not |no )(assign|match|place|allocat|offer)(e?d|ment)?|none|null|n/?a|nan|-+"
    return bool(re.fullmatch(pattern, text.strip().casefold()))
