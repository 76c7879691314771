"""Views of results: text, JUnit and HTML."""

from collections.abc import Sequence

from ...harness.result import Result
from ..output import File, write_text


def write_reports(command: str, results: Sequence[Result], *, junit: File | None, html: File | None) -> None:
    if junit:
        from .junit_xml import report

        write_text(junit, report(command, results))
    if html:
        from .pages import results_page

        write_text(html, results_page(command, results))
