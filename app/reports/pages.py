"""Fills in the HTML pages for results and for the answers of `exists`.

A page is one file that can be mailed or archived: it uses no network, and every name in it is escaped. Only the page of
`steps_page.py` has a script.
"""

from collections.abc import Sequence

from ...harness.result import Result, as_expected
from ...proofs.exists.question import Answer
from ...proofs.exists.readable_proof import label
from ...proofs.table import PropertyTable
from . import drawing, property_table, text
from .templating import templates


def results_page(command: str, results: Sequence[Result], table: PropertyTable | None = None) -> str:
    views = {"as_expected": as_expected, "text": text, "panels": drawing.panels, "cell": property_table.cell}
    page = templates.get_template("results.html")
    return page.render(views, command=command, results=results, arranged=table and property_table.arranged(table))


def answer_page(answer: Answer) -> str:
    panels: list[list[drawing.Panel]] = []
    if proof := answer.proof:
        for at, (market, matchings) in enumerate(zip(proof.markets, proof.allowed, strict=True)):
            panels.append([drawing.of_matching(label((at, j)), market, mu) for j, mu in enumerate(matchings)])
    page = templates.get_template("answer.html")
    return page.render(it=answer, conclusion=text.conclusion(answer), panels=panels, text=text)
