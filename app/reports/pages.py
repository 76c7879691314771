"""Self-contained HTML pages. They use no network and no script, and every name is escaped."""

from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...hunt.result import Result, as_expected
from ...office.explain import Explanation
from . import drawing, text

_templates = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def results_page(command: str, results: Sequence[Result]) -> str:
    page = _templates.get_template("results.html")
    return page.render(command=command, results=results, as_expected=as_expected, text=text, panels=drawing.panels)


def explanation_page(explanation: Explanation) -> str:
    return _templates.get_template("explanation.html").render(it=explanation)
