"""`check --replay`: tries the target on one given market, in place of a search.

With only one market to try, each spec can afford far more cases on it, such as every lie or every applicant's menu. A
saved counterexample may list earlier markets too, for a target that keeps state. Those are run first.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from time import time

from ...spec.markets.edits import with_ties_broken
from ...spec.markets.market import Market, parts_of, size_of
from ...spec.rules import RULE_FORMATS
from ...spec.text.errors import BadInput, NoConclusion, OutOfTime
from ..markets.space import Space, show_size
from ..result import Failure, NoAnswerInTime, Result, SetAside, TooSlow, attempt, witness
from ..specs.catalogue import Spec, judge_in_full
from ..targets.target import Target
from .check import with_target_details
from .diagnosis import with_note
from .options import CheckOptions
from .runner import Runner, Trial


def replay(options: CheckOptions, markets: Sequence[Market]) -> Result:
    """Tries the last market, after the others, against each spec that is about such a market."""
    start = time()
    *earlier, market = map(_with_lottery_applied, markets)
    given = f"the one market given, {show_size(size_of(market))}"
    result = Result(options.name, "sampled", "replay", given, runs=1)
    with closing(Runner(options)) as runner:
        trials = [_with_any_rules(trial, market) for trial in runner.trials(options.space)]
        inside = [trial for trial in trials if trial.space.allows(market)]
        if not inside:
            fits = any(trial.space.has_size(size_of(market)) for trial in trials)
            allowed = f"the markets allowed ({runner.space.describe(None)})" if fits else "the sizes allowed"
            outside = f"not tried: the market is outside {allowed}"
            return with_target_details(replace(result, verdict="unknown", extent=outside, runs=0), runner)
        for trial in trials:
            if trial not in inside:
                result = result.warning(f"{trial.spec.name} is not about such a market, so it was not tried.")
        for trial in inside:
            for before in earlier:
                attempt(trial, before)
            result = _tried(result, trial, market)
            if found := result.counterexample:
                if earlier:
                    found = with_note(replace(found, earlier=tuple(earlier)), "This was after the earlier calls.")
                result = replace(result, counterexample=replace(found, found_by="replay"))
                break
        against = ", ".join(trial.spec.name for trial in inside)
        return with_target_details(replace(result, against=against, seconds=time() - start), runner)


def _with_lottery_applied(market: Market) -> Market:
    """Breaks the market's ties by its lottery, unless it has ties that nothing breaks."""
    parts = parts_of(market)
    return market if parts.preferences.unbroken or parts.priorities.unbroken else with_ties_broken(market)


def _with_any_rules(trial: Trial, market: Market) -> Trial:
    """Widens the trial's space to every kind of rule, after checking that the spec supports this market's."""
    for rule in parts_of(market).rules.values():
        if not trial.spec.knows(rule.kind):
            raise BadInput(f"--against: {trial.spec.name} does not support {RULE_FORMATS[rule.kind].title}")
    return replace(trial, space=replace(trial.space, rules=tuple((name, None) for name in RULE_FORMATS)))


def _tried(result: Result, trial: Trial, market: Market) -> Result:
    """Judges the market against one more spec, and returns the updated result."""
    left_out: list[str] = []
    given = trial.runner.trial(trial.spec.name, trial.runner.space)

    def in_full(spec: Spec, target: Target, _: Space, market: Market) -> Failure | None:
        failure, sentence = judge_in_full(spec, target, trial.space, market)
        left_out.extend(filter(None, [sentence]))
        return failure

    unknown = replace(result, verdict="unknown", runs=0)
    try:
        found = witness(market, trial.runner.test(given, market, in_full))
    except NoAnswerInTime:
        return unknown.by_clock("it gave no answer in time")
    except TooSlow:
        return unknown.noting("this market takes too much work, and was given up")
    except SetAside:
        return replace(unknown, set_aside=1).noting("matchproof.assume set this market aside")
    except OutOfTime as why:
        return unknown.by_clock(str(why))
    except NoConclusion as why:
        return unknown.noting(str(why))
    if found:
        return replace(result, verdict="refuted", runs=1, counterexample=found)
    return result.warning(*left_out).noting(*(sentence.rstrip(".") for sentence in left_out))
