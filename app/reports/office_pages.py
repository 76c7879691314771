"""The pages for an applicant and for an institution."""

import re

from ...office.explain.applicant import Explanation
from ...office.explain.institution import Intake
from .glossary import glossary
from .rendering import templates


def _paragraphs(note: str) -> list[str]:
    return [part.strip() for part in re.split(r"\n\s*\n", note) if part.strip()]


def explanation_page(it: Explanation, note: str) -> str:
    unlisted: dict[str, list[str]] = {}
    for h, reason in it.unlisted.items():
        unlisted.setdefault(reason, []).append(h)
    page = templates.get_template("explanation.html")
    return page.render(it=it, unlisted=unlisted, words=glossary(it), note=_paragraphs(note))


def intake_page(it: Intake, note: str) -> str:
    return templates.get_template("intake.html").render(it=it, note=_paragraphs(note))
