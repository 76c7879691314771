"""An edit of a few lists checks only those, and must give what checking the whole market gives."""

from random import Random

import pytest
from conftest import PITFALL, sample

from matchproof.spec.markets.edits import edited, reporting, with_lists
from matchproof.spec.markets.market import as_json, parts_of
from matchproof.spec.text.errors import BadInput


@pytest.mark.parametrize("side", ["preferences", "priorities"])
@pytest.mark.parametrize("kind", [{}, {"ties": True}, {"rules": ("pools", "shared")}], ids=str)
def test_a_quick_edit_gives_the_market_that_full_validation_gives(side, kind):
    rng = Random(0)
    for market in sample(30, 4, **kind) + sample(10, 24, **kind):
        before, data = as_json(market), as_json(market)
        others = list(market.priorities if side == "preferences" else market.preferences)
        lists = {rng.choice(list(data[side])): rng.sample(others, rng.randint(0, len(others)))}
        data[side].update(lists)
        quick, whole = with_lists(market, **{side: lists}), edited(data)
        assert as_json(quick) == as_json(whole)
        assert getattr(parts_of(quick), side) == getattr(parts_of(whole), side)
        assert as_json(market) == before


@pytest.mark.parametrize(("report", "cause"), [(["h1", "h1"], "is repeated"), (["h9"], "is not an institution")])
def test_a_bad_list_is_refused(report, cause):
    with pytest.raises(BadInput, match=cause):
        reporting(PITFALL, "d1", report)
