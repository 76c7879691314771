"""The words that an applicant's page may use, each with what it means."""

import re

from ...office.explain.applicant import Explanation

_WORDS = {
    "Place": (r"place", "A school, programme or other institution that can be applied to. Each has some seats."),
    "Menu": (r"menu", "The places that you could have got by putting them first on your list."),
    "Order": (
        r"its order|ranked only|rank you|list you",
        "How a place ranks people under its rules, after any tie-break. No. 1 comes first. The order can include "
        "people who went elsewhere, so a number in it may be larger than the number of seats.",
    ),
    "Order of turns": (r"turns|turn to", "The order in which people choose. No. 1 chooses first."),
    "Priority": (r"priorit", "How early someone comes at a place under its rules. Higher priority comes first."),
    "Claim": (r"claim", "Someone's standing for a seat, from their priority and from any seats kept for a group."),
    "Cutoff": (r"cutoff", "The priority of the last person whom a place admitted. You clear it if yours is higher."),
    "Tie-break": (r"tie-break", "The way, such as a lottery, of ordering those who would otherwise be equal."),
    "Pool": (r"pool", "A part of a place's seats, which may be kept for a group. The parts are filled in turn."),
    "Limit": (r"limit that it shares", "The most people whom several places may admit together."),
    "Trade": (
        r"trade",
        "People may swap their priority at one place for a seat at another, even with low priority there.",
    ),
    "Your match": (r"your match", "The place that you got."),
    "The match": (
        r"the match|this match|computed result",
        "The giving out of seats from everyone's lists and the rules.",
    ),
}
_PATTERNS = {word: re.compile(pattern) for word, (pattern, _) in _WORDS.items()}


def glossary(it: Explanation) -> dict[str, str]:
    """Those that this page uses, and those that their meanings use."""
    text = " ".join([it.warning or "", it.summary, *it.reasons.values(), *set(it.unlisted.values())])
    used = {word for word, pattern in _PATTERNS.items() if pattern.search(text)}
    meanings = " ".join(_WORDS[word][1] for word in used)
    return {word: _WORDS[word][1] for word, pattern in _PATTERNS.items() if word in used or pattern.search(meanings)}
