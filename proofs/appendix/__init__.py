"""The algorithms and constructions of the paper's appendices, as formulas. Each institution has one seat.

These files say what four theorems are about, so they are trusted in the way that `spec/` is. Lay each beside the paper:

1. `akl.py`: alg:AKL-alg, for `akl-correct`. `reading.py` has the words for going down a priority list.
2. `unroll.py`: alg:hpda-mtr with its repairs, for `unroll-menu-in-outcome`.
3. `augmented.py`: the augmented market of sec:DPDA-Menu, for `augmented-menu`.
4. `family.py`: the markets of sec:proof-of-MTR-DA-LB, for `lower-bound-family`.

The proofs are in `proofs/theorems/`. `proofs/safeguards/` checks that the Python in `impls/da/` takes these steps, and
that the markets which it builds meet these hypotheses.
"""
