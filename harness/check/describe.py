"""`describe`: works out which form a description has, and checks it against every spec that applies to that form.

The results are then read as answers to the paper's four criteria (after thrm:MTR-DA-LB): it gives the outcome, contains
a menu description, is applicant-proposing, and has linear memory.
"""

from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from random import Random
from typing import Literal, NamedTuple

from ...impls import MECHANISMS
from ...spec.markets.market import Market
from ...spec.text.errors import BadInput, NoConclusion
from ...spec.text.quoting import counted, listing, quoted, suggestion
from ..markets.random_markets import random_market
from ..markets.space import Space
from ..result import Result, SetAside
from ..search.search import Progress
from ..search.workers import Workers
from ..specs import descriptions, linear_memory
from ..specs.catalogue import SPECS
from ..targets.forms import FORMS
from ..targets.function import Crash
from ..targets.process import Silent
from ..targets.target import BuiltIn, Target, Timed
from .check import check
from .options import CheckOptions
from .runner import Runner

Form = Literal["outcome", "menu", "menu-in-outcome"]
RUNS = 2000  # For each search, by default. There are up to four, and together they should take under a minute.
OUTCOME, MENU, MEMORY = "gives the outcome", "contains a menu description", "linear memory"
FOUR_CRITERIA = OUTCOME, MENU, descriptions.PROPOSING[0], MEMORY
_OF_CLASSES = *descriptions.PROPOSING, linear_memory.NAME
_PROBES = 60  # Markets on which to learn the form, and whether a menu step reads her list.


class Criterion(NamedTuple):
    holds: bool | None  # None if it was not settled.
    why: str


@dataclass(frozen=True)
class Description:
    form: Form
    mechanism: str
    checks: list[tuple[CheckOptions, Result]]  # The first judges its answers.
    criteria: dict[str, Criterion]  # The paper's four, and then "institution-proposing".

    @property
    def results(self) -> list[Result]:
        return [result for _, result in self.checks]

    @property
    def has_a_wrong_answer(self) -> bool:
        """To read her list too early is to be in another class, and is not a wrong answer."""
        found = (result.counterexample for result in self.results if result.against not in _OF_CLASSES)
        return any(it and it.kind != descriptions.TOO_EARLY for it in found)

    @property
    def is_impossible(self) -> bool:
        """Whether it seems to do what thrm:MTR-DA-LB rules out, so that some check must have missed a fault."""
        return self.is_under_the_theorem and all(self.criteria[name].holds for name in FOUR_CRITERIA)

    @property
    def given_up(self) -> list[str]:
        return [name for name in FOUR_CRITERIA if self.criteria[name].holds is False]

    @property
    def is_under_the_theorem(self) -> bool:
        return self.mechanism in MECHANISMS and MECHANISMS[self.mechanism].by_rejections


def _probes(space: Space) -> Iterator[Market]:
    """Textbook markets come first, since any description should manage those."""
    rng = Random(0)
    for number in range(_PROBES):
        yield random_market(rng, space.assuming("complete") if number < _PROBES // 2 else space, (3, 3))


def _form(target: Target, space: Space) -> Form:
    """Raises BadInput if the first answer that it gives is of none of the forms."""
    if isinstance(target, BuiltIn):
        impl = target.implementation
        return "menu-in-outcome" if impl.menu_in_outcome else "menu" if impl.has_menu else "outcome"
    assert isinstance(target, Timed)
    for market in _probes(space):
        try:
            menu, matching = target.answers(market, next(iter(market.preferences)))
        except Crash as crash:
            if crash.failure.kind == "shape":
                raise BadInput(f"TARGET: {crash.failure.reason} {FORMS}") from None
        except SetAside:
            pass
        except Silent:
            break
        else:
            return "outcome" if menu is None else "menu" if matching is None else "menu-in-outcome"
    # It never answers, which the search will report.
    return "outcome" if not target.takes_applicant else "menu-in-outcome" if target.program.yields else "menu"


def _leaves_her_list_alone(target: Target, space: Space) -> Criterion:
    """Watches a menu step for a use of her own list. Its answers may be right all the same, so no search reports it."""
    watched = 0
    try:
        for market in _probes(space):
            with suppress(Crash, SetAside):
                for i in market.preferences:
                    if access := target.observe(market, i, "reads").too_early:
                        return Criterion(False, f"it reads her own list, at {access.place}")
                watched += 1
    except (Silent, NoConclusion):
        watched = 0
    if not watched:
        return Criterion(None, "it could not be watched for a use of her own list")
    return Criterion(True, f"her list was untouched on {counted(watched, 'small market')}")


def _spec_for(form: Form, mechanism: str) -> str:
    if ":" in mechanism:
        return f"{mechanism}-{form}"
    if mechanism not in MECHANISMS:
        hint = suggestion(mechanism, MECHANISMS) or f"; use path.py:function or one of {listing(MECHANISMS)}"
        raise BadInput(f"--mechanism: {quoted(mechanism)} is not a mechanism{hint}")
    spec = mechanism if form == "outcome" else f"{mechanism}-{form}"
    if spec not in SPECS:
        raise BadInput(f"--mechanism: {mechanism} is not strategyproof, so it has no menu description")
    return spec


def _criterion(result: Result) -> Criterion:
    found = result.counterexample
    if result.verdict == "unknown":
        return Criterion(None, f"no conclusion against {result.against}, as explained below")
    if found is None:
        return Criterion(True, f"{result.verdict}, against {result.against}")
    if found.error is not None:
        holds = None if result.against in _OF_CLASSES else False
        return Criterion(holds, f"it gave no usable answer on some market, against {result.against}")
    return Criterion(False, f"refuted, against {result.against}")


def describe(asked: CheckOptions, mechanism: str | None, progress: Progress) -> Description:
    """`asked.against` is not used. The default mechanism is a built-in target's own, and otherwise DA."""
    asked = replace(asked, space=asked.space.assuming("one-seat"), first=True, runs=asked.runs or RUNS)
    with closing(Runner(replace(asked, against=descriptions.PROPOSING))) as runner:
        target = runner.target(runner.space, asked.timeout)
        mechanism = mechanism or (target.algorithm.mechanism if isinstance(target, BuiltIn) else "da")
        form = _form(target, runner.space)
        of_its_form = _spec_for(form, mechanism)
        blind = _leaves_her_list_alone(target, runner.space) if form == "menu" else None
    checks: list[tuple[CheckOptions, Result]] = []

    def judged(spec: str) -> Criterion:
        options = replace(asked, against=(spec,))
        result = check(options, Workers(), lambda doing, share: progress(f"{spec}: {doing}", share))
        if result.interrupted:
            raise KeyboardInterrupt
        checks.append((options, result))
        return _criterion(result)

    answers = judged(of_its_form)
    criteria = {OUTCOME: answers, MENU: answers}
    if form == "outcome":
        criteria[MENU] = Criterion(False, "it gives no menu")
    elif form == "menu":
        criteria[OUTCOME] = Criterion(False, "it gives only one applicant's menu")
        if answers.holds and blind and blind.holds:
            criteria[MENU] = Criterion(True, f"{answers.why}; {blind.why}")
        elif answers.holds and blind:
            criteria[MENU] = Criterion(blind.holds, f"its menus were right, but {blind.why}")
            checks[0] = checks[0][0], checks[0][1].warning(f"Its menus were right, but {blind.why}.")
    elif (found := checks[0][1].counterexample) and found.error is None:
        # One of its two answers is at fault. The other is judged by itself.
        if isinstance(found.actual, dict):
            criteria[MENU] = Criterion(None, "not settled, since the search ended at the wrong matching")
        else:
            criteria[OUTCOME] = judged(_spec_for("outcome", mechanism))
        if found.kind == descriptions.TOO_EARLY:
            criteria[MENU] = Criterion(False, "it reads her own list before it gives her menu")
            judged(_spec_for("menu", mechanism))
    applicants, institutions = descriptions.PROPOSING
    criteria[applicants] = judged(applicants)
    other_side = judged(institutions)
    criteria[MEMORY] = judged(linear_memory.NAME)
    return Description(form, mechanism, checks, criteria | {institutions: other_side})
