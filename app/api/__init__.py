"""The functions that `import matchproof` offers.

`markets.py` has `run`, `menu` and `audit`. `checking.py` has `check` and `assert_conforms`. `replay.py` gives each of
their counterexamples a command that tries it again.
"""
