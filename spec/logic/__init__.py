"""The logic in which the definitions are written. A formula is data, so it can be evaluated, printed or solved.

- `terms.py`: what a formula is made of.
- `connectives.py`: `every`, `some`, `implies` and the other words that build formulas.
- `values.py` and `evaluate.py`: what a formula means on a given market, and how it is compiled to Python.
- `notation.py`: how a formula is printed.
- `memo.py`: the cache for code that may run under CrossHair.
"""
