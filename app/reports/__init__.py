"""Turns results into something to read. A report shows what a result says, and adds no judgement of its own.

- `text.py` is plain text, and the other reports reuse its phrases. `property_table.py` adds the cells of `table`.
- `pages.py` is HTML, with the drawings that `drawing.py` lays out. `templating.py` loads `templates/`.
- `steps_page.py` is the page on which a description runs.
- `letters.py` is the HTML that `explain` writes for applicants and institutions.
- `junit_xml.py`, `tex.py` and `spreadsheets.py` are JUnit, LaTeX, and CSV or xlsx.
"""

from collections.abc import Sequence

from ...harness.result import Result
from ..output import File, write_text


def write_reports(command: str, results: Sequence[Result], *, junit: File | None, html: File | None) -> None:
    """Writes the files that `--junit` and `--html` ask for. Their libraries are loaded only then."""
    if junit:
        from .junit_xml import report

        write_text(junit, report(command, results))
    if html:
        from .pages import results_page

        write_text(html, results_page(command, results))
