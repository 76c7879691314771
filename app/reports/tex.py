"""Writes the results of `table`, `prove` and `exists` as LaTeX, to paste into a paper.

The output needs no package. Names are escaped, so that none can act as a command, and a character that plain LaTeX
lacks is written as its code point, such as [U+4E2D].
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from itertools import zip_longest
from typing import Any

from ...harness.result import Counterexample, Result
from ...proofs.exists.question import Answer
from ...proofs.table import PropertyTable
from ...spec.markets.market import Market, as_json, is_roommates
from ...spec.text.quoting import printable
from . import property_table, text

_BY_NAME = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE"}
_MOST_COLUMNS = 5  # More mechanisms than this would overrun the page, so they go into a further table.
_SPECIAL = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"\\text{name}{{}}" for char, name in _BY_NAME.items()},
    **{char: f"{{{char}}}" for char in "[]*`"},  # They could be taken for an argument, or join a ligature.
    **{char: f"\\{name}{{}}" for char, name in _LETTERS.items()},
    '"': "\\texttt{\\char34}",
}
# Unicode's combining accents, each with LaTeX's command for it.
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030a\u030c\u0327", "`'^~=.\"rvc", strict=True))
# An agent such as d1, a size such as 2x2, or an arrow; but not inside a longer name or a path.
_NOTATION = re.compile(r"(?<![\w./:-])(?:([dh])([0-9]+)|([0-9]+)x([0-9]+)|->)(?![\w/]|[.:-]\w)")
_MARKS = {
    "proved": "$\\surd$",
    "bounded": "$\\surd_{{{}}}$",
    "sampled": "$(\\surd)$",
    "refuted": "$\\times$",
    "unknown": "?",
}
_LEGEND = (
    "$\\surd$: proved for every size. $\\surd_{n \\times m}$: holds on every market up to $n$ applicants and $m$ "
    "institutions, with at most 2 seats each. $(\\surd)$: no counterexample in a sample. $\\times$: fails. "
    "!: the code gave no usable answer. ?: no conclusion. --: does not apply."
)


def _letter(char: str) -> str:
    if char.isascii() or char in _SPECIAL:
        return _SPECIAL.get(char, char)
    base, *marks = unicodedata.normalize("NFD", char)
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(char):04X}{{]}}"


def _literal(words: str) -> str:
    # LaTeX would join the hyphens of `--size` into a dash.
    return re.sub("-(?=-)", "-{}", "".join(map(_letter, words)))


def escaped(words: str) -> str:
    """Escapes text for LaTeX, and sets d1, 2x2 and -> as mathematics."""
    words = printable(words)
    parts: list[str] = []
    end = 0
    for it in _NOTATION.finditer(words):
        notation = f"{it[1]}_{{{it[2]}}}" if it[1] else f"{it[3]} \\times {it[4]}" if it[3] else "\\to"
        parts += [_literal(words[end : it.start()]), f"${notation}$"]
        end = it.end()
    return "".join([*parts, _literal(words[end:])])


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + " \\\\"


def _tabular(columns: str, header: Sequence[str], rows: Iterable[Iterable[str]]) -> list[str]:
    return [f"\\begin{{tabular}}{{{columns}}}", _row(header), "\\hline", *map(_row, rows), "\\end{tabular}"]


def _market(market: Market) -> list[str]:
    """Sets a market as a table with a column for each agent's list, best at the top."""
    data = as_json(market)
    preferences, priorities = data["preferences"], dict[str, Any]() if is_roommates(market) else data["priorities"]
    owners = [("P", a) for a in preferences] + [("\\succ", h) for h in priorities]
    header = [f"${sign}_{{\\mbox{{\\scriptsize {escaped(x)}}}}}$" for sign, x in owners]
    columns = [
        [escaped(entry if isinstance(entry, str) else " = ".join(entry)) for entry in entries] or ["$\\emptyset$"]
        for entries in [*preferences.values(), *priorities.values()]
    ]
    layout = f"{'c' * len(preferences)}|{'c' * len(priorities)}".rstrip("|")
    notes = [f"{h} has {seats} seats." for h, seats in market.capacities.items() if seats != 1]
    notes += [f"{label}: {rule}." for label, rule in text.lists(market)[2]]
    lines = _tabular(layout, header, zip_longest(*columns, fillvalue=""))
    return ["\\begin{center}", *lines, *(f"\\par {escaped(note)}" for note in notes), "\\end{center}"]


def _paragraph(title: str) -> list[str]:
    return ["", f"\\paragraph{{{escaped(title)}}}"]


def _counterexample(found: Counterexample) -> list[str]:
    if text.is_large(found.market):
        lines = [escaped(f"The market has {text.in_brief(found)}.")]
    else:
        lines = ["Take this market.", *_market(found.market)]
    answers = [f"{label.capitalize()}: {value}." for label, value in text.answers(found) if label != "applicant"]
    return [*lines, *map(escaped, answers), escaped(found.reason)]


def _mark(result: Result | None) -> str:
    if result is None:
        return "--"
    if result.counterexample and result.counterexample.error:
        return "!"
    return _MARKS[result.verdict].format(" \\times ".join(map(str, result.size or ())))


def _short(names: Collection[str]) -> list[str]:
    """Drops `path.py:` from the names, unless two of them would then be the same."""
    short = [name.rpartition(":")[2] for name in names]
    return list(map(escaped, short if len(set(short)) == len(short) else names))


def table(found: PropertyTable) -> str:
    names, rows = property_table.arranged(found)
    asked = found.cells[0][0].space
    domain = escaped(f"Markets: {asked.describe(None)}.")
    one_seat = [f"{it.name}, {it.against}" for it in found.results if it.one_seat and not it.counterexample]
    if one_seat and "one-seat" not in asked.assumed:
        domain += escaped(f" With one seat each only: {'; '.join(one_seat)}.")
    lines = ["\\begin{table}[ht]", "\\centering"]
    for start in range(0, len(names), _MOST_COLUMNS):
        part = slice(start, start + _MOST_COLUMNS)
        body = ([label, *map(_mark, results[part])] for label, results in zip(_short(rows), rows.values(), strict=True))
        lines += [*_tabular("l" + "c" * len(names[part]), ["", *_short(names)[part]], body), "\\par\\medskip"]
    lines += [f"\\caption{{Mechanisms and their properties. {_LEGEND} {domain}}}", "\\end{table}"]
    for result in found.results:
        if failure := result.counterexample:
            verb = "gave no usable answer for" if failure.error else "fails"
            lines += [*_paragraph(f"{result.name} {verb} {result.against}."), *_counterexample(failure)]
    return "\n".join(lines) + "\n"


def claims(results: Sequence[Result]) -> str:
    """A paragraph for each claim of `prove`, and one for each step that fails."""
    lines: list[str] = []
    for result in results:
        lines += _paragraph(f"{result.name}: {result.verdict}.")
        if result.statement:
            lines.append(escaped(f"The claim is that, for all values of the variables, {result.statement}."))
        lines += map(escaped, [f"Scope: {result.scope}.", *(f"Warning: {words}" for words in result.warnings)])
        if result.checked_by:
            lines.append("The proof was checked by Lean.")
        if result.counterexample:
            lines += _counterexample(result.counterexample)
        for step in result.failed_steps:
            lines += ["", escaped(text.failed_step(step)), escaped(f"Its goal is: {step.statement}.")]
            if step.counterexample:
                lines += _counterexample(step.counterexample)
    return "\n".join(lines[1:]) + "\n"


def answer(found: Answer) -> str:
    title = "Proposition" if found.proof else "Result"
    lines = [f"\\paragraph{{{title}.}}", escaped(text.conclusion(found)), escaped(f"Scope: {found.scope}.")]
    for name, statement in found.statements.items():
        if ":" in name:
            lines += ["", escaped(f"A mechanism f has {name} if, for all values of the variables, {statement}.")]
    if found.proof:
        lines += ["", "\\paragraph{Proof.}", "Each institution has one seat. Whoever is not listed is unacceptable."]
        for number, market in enumerate(found.proof.markets, 1):
            lines += ["", f"Market {number}:", *_market(market)]
        for sentence in found.proof.argument:
            lines += ["", escaped(sentence)]
    return "\n".join(lines) + "\n"
