"""Checks the paper's claims about descriptions: how they read lists, what they remember, and what none can do.

"Description" is the paper's word for an algorithm that is judged by what it reads and remembers. These claims are about
the steps of an algorithm, so most are checked by running code on small markets. None is proved for every size. The
files can be read in any order:

- `classes.py`: each algorithm reads the lists as the paper says.
- `invariants.py`: the appendix's algorithms keep their invariants at each step.
- `printed.py`: the six places where the printed text fails if it is read to the letter.
- `memory.py`: linear memory is enough for some descriptions, and not for others.
- `impossible.py`: two more things that no description can do.
- `obvious.py`: which mechanisms are obviously strategyproof, the notion with which the paper compares menus.
- `extensive_form.py`: the paper's formal definition of a description, with two examples.
- `contracts.py`, `random_market.py`: two remarks that extend and apply the menu theorem.
"""
