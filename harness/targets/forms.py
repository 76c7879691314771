"""Runs a user's function as one of the paper's three forms of description, in the function's own process.

    def outcome(preferences, priorities):                      # returns the matching
    def menu(preferences, priorities, applicant):              # returns her menu
    def menu_in_outcome(preferences, priorities, applicant):   # yields her menu, and then returns the matching

The last two are told apart by what they do, since a menu may also be yielded one institution at a time.
"""

from collections.abc import Callable, Generator, Mapping, Sequence
from typing import Any, cast

from ..watchers.observation import Answers, Observation, Watch, observe, peaks_for
from ..watchers.python_lists import WatchedList
from ..watchers.reads import APPLICANTS, INSTITUTIONS, Watcher

FORMS = (
    "A description is a function of one of three forms: f(preferences, priorities) returns the matching; "
    "f(preferences, priorities, applicant) returns her menu; or f(preferences, priorities, applicant) yields her menu "
    "once, and then returns the matching. The third parameter must be named `applicant`"
)
Side = Mapping[str, Sequence[str]]
AsJson = Callable[[Any], Any]


class WrongForm(Exception):
    """The function does something that none of the three forms does."""


def answers(answer: Any, as_json: AsJson, after_menu: Callable[[], bool]) -> Answers:
    """The menu and the matching, from what a function that takes `applicant` returned.

    `after_menu` is called at the `yield`, and says whether to go on to the matching.
    """
    if not isinstance(answer, Generator):
        return _given(as_json(answer), "returns no menu"), None
    steps = cast(Generator[Any, None, Any], answer)
    try:
        first = next(steps)
    except StopIteration as end:
        if end.value and isinstance(end.value, Mapping):
            raise WrongForm("it returns a matching without yielding her menu first") from None
        return [], None
    if isinstance(first, str):
        return as_json([first, *steps]), None
    menu = _given(as_json(first), "yields no menu")  # Copied now, since the function may go on to change it.
    if not after_menu():
        return menu, None
    try:
        next(steps)
    except StopIteration as end:
        return menu, _given(as_json(end.value), "yields her menu, but then returns no matching")
    raise WrongForm("it yields more than once")


def _given(answer: Any, otherwise: str) -> Any:
    if answer is None:
        raise WrongForm(f"it {otherwise}")
    return answer


def watch_function(
    function: Callable[..., Any], lists: Sequence[Side], keywords: dict[str, Any], watch: Watch, as_json: AsJson
) -> Observation:
    """Calls the function with watched lists in place of these preferences and priorities."""
    watcher = Watcher(keywords.get("applicant"), logging=watch == "every read")
    names = {name: name for side in lists for name in side}  # One object for each name is quicker to count.
    sides = [
        {x: WatchedList([names[y] for y in entries], watcher, side, x) for x, entries in lists[side].items()}
        for side in (APPLICANTS, INSTITUTIONS)
    ]

    def after_menu() -> bool:
        watcher.menu_given()
        return True

    def run() -> Answers:
        if "applicant" in keywords:
            return answers(function(*sides, **keywords), as_json, after_menu)
        return None, _given(as_json(function(*sides, **keywords)), "returns no matching")

    inputs = zip(("`preferences`", "`priorities`"), sides, strict=True)
    return observe(run, watcher, peaks_for(watch, function, names, inputs))
