"""Writes results as a JUnit report for CI. An unexpected verdict is a failure, and no conclusion is an error."""

from collections import Counter
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...harness.result import Result, as_expected
from ...spec.text.quoting import printable
from . import text


def _names(results: Sequence[Result], with_property: bool) -> Iterator[str]:
    """Gives each result a different name, since CI services merge tests that share one."""
    times = Counter[str]()
    for result in results:
        subject = f"{result.name} against {result.against}" if with_property else result.name
        name = printable(f"{subject} [{result.engine}]")
        times[name] += 1
        yield name if times[name] == 1 else f"{name} #{times[name]}"


def report(command: str, results: Sequence[Result]) -> str:
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", name=f"matchproof {command}", tests=str(len(results)))
    is_table = command == "table"  # Its cells answer questions, and `refuted` is an answer.
    for name, result in zip(_names(results, is_table), results, strict=True):
        case = SubElement(suite, "testcase", classname=f"matchproof.{command}", name=name, time=f"{result.seconds:.3f}")
        if as_expected(result) or (is_table and result.verdict == "refuted"):
            SubElement(case, "system-out").text = text.result(result)
        else:
            message = result.counterexample.reason if result.counterexample else f"{result.verdict}: {result.scope}"
            kind = "error" if result.verdict == "unknown" else "failure"
            SubElement(case, kind, message=printable(message), type=result.verdict).text = text.result(result)
    for kind in ("failure", "error"):
        suite.set(f"{kind}s", str(len(suite.findall(f"*/{kind}"))))
    suite.set("time", f"{sum(result.seconds for result in results):.3f}")
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'
