"""An answer of `exists`, in words."""

from ...harness.markets.space import show_size
from ...proofs.exists.answer import Answer
from ...spec.text.quoting import listing, printable
from . import text

_ONLY = {
    True: "Every mechanism that has them gives the same matchings there.",
    False: "More than one mechanism has them there.",
    None: "Whether just one mechanism has them is not settled.",
}


def conclusion(answer: Answer) -> str:
    properties, size = listing(answer.statements, 30), show_size(answer.size)
    if answer.answer == "no":
        return f"No mechanism has these properties, as markets of {size} show: {properties}."
    if answer.answer == "unknown":
        return f"It is unknown whether any mechanism has these properties up to {size}: {properties}."
    built_in = (
        f"Of the built-in ones: {listing(answer.mechanisms)}." if answer.mechanisms else "No built-in one was shown to."
    )
    return (
        f"Some mechanism has these properties up to {size}, which says nothing of larger markets: {properties}. "
        f"{built_in} {_ONLY[answer.only]}"
    )


def as_text(answer: Answer) -> str:
    lines = [f"{answer.answer} ({answer.seconds:.1f} s)", text.wrapped(conclusion(answer)), text.wrapped(answer.scope)]
    if answer.proof:
        for number, market in enumerate(answer.proof.markets, 1):
            lines += ["", *text.market_lines(market, f"market {number}")]
        lines += ["", *map(text.wrapped, answer.proof.argument)]
    lines += ["", "As understood, of a mechanism f:"]
    lines += [printable(f"  {name}: {statement}") for name, statement in answer.statements.items()]
    return "\n".join(lines)
