"""The letters of `explain`, as lines for the terminal and as pages, and the folder that holds everyone's page.

A name comes from a user's file and may be anything. It is made safe before it names a file. If it is written from right
to left, it is set apart, or the numbers and the punctuation beside it would be drawn on its other side.
"""

import hashlib
import os
import re
import shutil
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from pathlib import Path

from markupsafe import Markup, escape

from ...office.explain.applicant import Explanation
from ...office.explain.institution import Intake
from ...spec.markets.market import Market
from ...spec.text.errors import BadInput
from ...spec.text.quoting import counted, printable
from .. import interrupts
from ..output import reserve
from .templating import templates

_CONTROLS = re.compile("[\u202a-\u202e\u2066-\u2069]")  # These turn the text after them round, even beyond the name.
_JOINERS = re.compile("([\u200c-\u200f])")  # Invisible and harmless, and Persian needs the first to spell a name.
_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_@+-]*(\.[A-Za-z0-9_@+-]+)*")  # Safe as a file's name, as an email is.
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # Windows takes these for devices.
_LONGEST_NAME = 80  # Well under the 255 that file systems allow, since Windows also limits the whole path.


def _is_right_to_left(name: str) -> bool:
    turns = not name.isascii() and any(unicodedata.bidirectional(char) in ("R", "AL", "AN") for char in name)
    return turns or bool(_CONTROLS.search(name))


def _for_a_terminal(text: str) -> str:
    return "".join(part if at % 2 else printable(part) for at, part in enumerate(_JOINERS.split(text)))


class Letters:
    """Lays out the explanations of one market. `note` is the office's own text."""

    def __init__(self, market: Market, note: str) -> None:
        self.note = [part.strip() for part in re.split(r"\n\s*\n", note) if part.strip()]
        pools = (pool["name"] for own in market.pools.values() for pool in own)
        names = filter(_is_right_to_left, {*market.priorities, *market.groups, *market.shared, *pools})
        longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        self._names = re.compile(f"({longest_first or '(?!)'})")

    def _set_apart(self, text: str, plain: Callable[[str], str], name: Callable[[str], str]) -> str:
        """Finds the names in a sentence. Its other words are English, so nothing else can be taken for one."""
        parts = [text] if text.isascii() else self._names.split(text)
        return "".join(name(part) if at % 2 else plain(part) for at, part in enumerate(parts))

    def _html(self, text: str) -> Markup:
        return Markup(self._set_apart(text, escape, self._html_name))

    @staticmethod
    def _html_name(name: str) -> Markup:
        return Markup("<bdi>{}</bdi>").format(_CONTROLS.sub("", name)) if _is_right_to_left(name) else escape(name)

    def _line(self, text: str) -> str:
        return self._set_apart(text, _for_a_terminal, self._line_name)

    @staticmethod
    def _line_name(name: str) -> str:
        return f"\u2068{_for_a_terminal(name)}\u2069" if _is_right_to_left(name) else _for_a_terminal(name)

    def _page(self, template: str, **values: object) -> str:
        return templates.get_template(template).render(values, text=self._html, name=self._html_name, note=self.note)

    def page(self, it: Explanation) -> str:
        return self._page("explanation.html", it=it, unlisted=_by_reason(it), menu_title=_menu_title(it))

    def intake_page(self, it: Intake) -> str:
        return self._page("intake.html", it=it, seats=counted(it.seats, "seat"))

    def _note_lines(self) -> Iterator[str]:
        for paragraph in self.note:
            yield from ("", *map(_for_a_terminal, paragraph.splitlines()))

    def lines(self, it: Explanation) -> Iterator[str]:
        """The letter for a terminal, with control characters escaped."""
        if it.warning:
            yield from (self._line(it.warning), "")
        yield f"Result for {self._line_name(it.applicant)}"
        yield self._line(f"Your place: {it.match or 'none'}")
        yield from ("", "Your choices" if it.reasons else "You did not list any place.")
        yield from (self._line(f"{at}. {h}: {reason}") for at, (h, reason) in enumerate(it.reasons.items(), 1))
        yield from ("", "How this was decided", *map(self._line, it.summary.split("\n\n")))
        if it.menu is not None:
            yield from ("", self._line(f"{_menu_title(it)}: {', '.join(it.menu) or 'none'}"))
        if it.unlisted:
            yield from ("", "Places that you did not list")
            yield from (self._line(f"{', '.join(names)}: {reason}") for reason, names in _by_reason(it).items())
        yield from self._note_lines()

    def intake_lines(self, it: Intake) -> Iterator[str]:
        if it.warning:
            yield from (self._line(it.warning), "")
        yield self._line(f"{it.institution} has {counted(it.seats, 'seat')}. {it.reason}")
        for title, names in (("Held", it.held), ("Waiting", it.waiting)):
            yield f"{title}, in order ({len(names):,}): {', '.join(map(self._line_name, names)) or 'nobody'}"
        yield from self._note_lines()


def _menu_title(it: Explanation) -> str:
    return f"Places {'on your list ' if it.only_listed else ''}that would have taken you, had you put them first"


def _by_reason(it: Explanation) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for h, reason in it.unlisted.items():
        names.setdefault(reason, []).append(h)
    return names


def file_names(applicants: Collection[str]) -> dict[str, str]:
    """Names each applicant's page.

    Her own name is used if it is safe and unique on every file system, as in `ana.html`. Otherwise the file has the
    name's first letters and a digest, as in `Jose-Ruiz=<16 hex digits>.html`. No plain name has `=`, so none can clash.
    """
    uses = Counter(a.casefold() for a in applicants)

    def stem(a: str) -> str:
        if len(a) <= _LONGEST_NAME and _PLAIN.fullmatch(a) and not _DEVICE.fullmatch(a) and uses[a.casefold()] == 1:
            return a
        letters = unicodedata.normalize("NFKD", a).encode("ascii", "ignore").decode()
        digest = hashlib.sha256(a.encode(errors="surrogatepass")).hexdigest()[:16]
        return f"{'-'.join(re.findall('[A-Za-z0-9]+', letters))[:40] or 'applicant'}={digest}"

    return {a: f"{stem(a)}.html" for a in applicants}


def reserve_folder(folder: Path, names: Collection[str], inputs: Collection[Path | None]) -> list[str]:
    """Refuses a folder that cannot take these pages. Returns the other pages in it, which would be left stale."""
    if not folder.exists():
        reserve([folder], inputs)
        return []
    if not folder.is_dir():
        raise BadInput(f"{folder}: is a file, but --all writes a folder")
    there = set(os.listdir(folder))
    for name in there.intersection(names):
        reserve([folder / name], inputs)
    return sorted(name for name in there.difference(names) if name.endswith(".html"))


def write_folder(folder: Path, names: Mapping[str, str], pages: Iterable[tuple[str, str]]) -> None:
    """Writes to a draft folder first. Whatever ends the command, either all the pages appear or none does."""
    exists = folder.is_dir()
    draft = (folder if exists else folder.parent) / f".matchproof-{os.getpid()}"
    try:
        with interrupts.ending_by_exception():
            try:
                draft.mkdir(exist_ok=True)
                for a, page in pages:
                    with open(os.path.join(draft, names[a]), "wb") as file:
                        file.write(page.encode(errors="backslashreplace"))
                with interrupts.postponed():
                    if not exists:
                        draft.rename(folder)
                    for name in names.values() if exists else ():
                        os.replace(os.path.join(draft, name), os.path.join(folder, name))
            finally:
                with interrupts.postponed():
                    shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise BadInput(f"{folder}: cannot be written: {error.strerror}") from None
