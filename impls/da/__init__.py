"""Deferred acceptance, described in several ways.

- `apda.py` and `ipda.py`: the traditional algorithm, with applicants or institutions proposing.
- `menu.py`: the paper's menu description. `without_i.py` is its tempting but wrong variant, and `by_rule.py` extends it
  to any rule.
- `akl.py`: reaches the applicants' best stable matching with institutions proposing. `augmented.py` and `unroll.py`
  build on it.
- `remember_all.py`: the menu and then the matching, at the cost of remembering every list.
- `all_menus.py`: everyone's menu at once, for large markets.
"""
