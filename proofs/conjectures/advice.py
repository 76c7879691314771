"""Turns an error in a user's claim into a message that says what to write in its place.

Most slips are a public word with the wrong arguments. The error then speaks of some inner symbol, such as `on` for
`lists`, so the advice names the word that the user called, and shows how it is called.
"""

import inspect
import re
import traceback
from itertools import takewhile

from ...harness.targets.user_code import describe, is_ours
from ...spec.logic.terms import SortError, Symbol, signatures
from ...spec.text.quoting import suggestion
from .. import language

_OPERATORS = (
    "join formulas with &, |, ~ and implies(p, q), and put brackets around each comparison, as in (x < y) & p. "
    "Count with how_many(...). Numbers have +, <, <=, > and >=, so move a subtracted number to the other side"
)
_UNKNOWN_NAME = (
    "make a variable with variable(sort, name), and spell out any word of the ledger that is not a public one"
)


def _words_in(error: BaseException) -> list[str]:
    """The public words that the error may be about, likeliest first."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame.name for frame in takewhile(lambda frame: is_ours(frame.filename), reversed(frames))]
    quoted = re.findall(r"^(\w+)\(\)|`(\w+)`", str(error))  # Python's "stable() missing ...", or one of our symbols.
    return [word for word in (*reversed(ours), *map("".join, quoted)) if word in language.__all__]


def _usage(word: str) -> str:
    """A call of the word, with the sorts of its arguments."""
    value = getattr(language, word)
    if isinstance(value, Symbol):
        calls = (", ".join(sort.__name__ for sort in sorts[:-1]) for sorts in signatures(word))
        return " or ".join(f"{word}({call})" for call in calls)
    parameters = re.sub(r"[\w.]+\.(?=\w)|'| -> .*", "", str(inspect.signature(value)))  # Without the modules' names.
    meaning = (inspect.getdoc(value) or "").partition("\n")[0]
    return f"{word}{parameters}. {meaning}".rstrip(". ")


def advice(error: BaseException) -> str:
    """The error, its line, and what to write."""
    text = re.sub(
        r"^matchproof\.[\w.]+: ", "", describe(error)
    )  # The classes of our own errors mean nothing to a user.
    message = str(error)
    if isinstance(error, NameError):
        if error.name in language.__all__:
            return f"{text}; import it from {language.__name__}"
        return text + (suggestion(str(error.name), language.__all__) or f"; {_UNKNOWN_NAME}")
    if re.search(r"unsupported operand|bad operand|not supported between|no `(and|or|not|less|sum)`", message):
        return f"{text}; {_OPERATORS}"
    if "no `=`" in message:
        return f"{text}; write same(x, y) with two terms of one sort"
    has_advice = isinstance(error, SortError) and not message.startswith("ill-sorted")
    if not has_advice and isinstance(error, TypeError | AttributeError) and (words := _words_in(error)):
        return f"{text}; write {_usage(words[0])}"
    if isinstance(error, AttributeError) or re.search("not (subscriptable|callable|iterable)|has no len", message):
        return f"{text}; a term holds no data, so write words such as lists(m, x, y) and matched(mu, x, y)"
    return text
