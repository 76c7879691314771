"""The kernel: the trusted code that checks a proof for markets of every size.

A proof is a graph of small steps. Each step says that some earlier facts imply a goal, and an SMT solver must confirm
it without being told how many agents there are. What a solver cannot show (induction, and whatever depends on there
being finitely many agents) comes from a short, fixed list of principles. Read in this order:

1. `inference.py`: the rules that build a proof, and `check`, which turns a proof into a theorem.
2. `processes.py`: deferred acceptance and top trading cycles as transition systems. `programs.py` builds such a system
   from rules that read like pseudocode.
3. `axioms.py` and `principles.py`: everything that a proof may assume.
4. `smtlib.py` and `solvers.py`: how a step is put to Z3 or cvc5.

A verdict of `proved` trusts the solver, the files of this folder, and these others:

- `proofs/verdicts.py`, which runs the kernel and words the verdict;
- `oracles/solving/z3_session.py`, which calls Z3, and `harness/targets/forks.py`, in whose process cvc5 runs;
- `terms.py`, `connectives.py` and `notation.py` in `spec/logic/`, which build formulas and print them;
- `vocabulary.py`, `choice.py`, `rules/seats.py`, `definitions.py`, `mechanisms.py` and `certificates.py` in `spec/`,
  and the files of `proofs/appendix/`, which say what the words of a theorem mean.

`TRUSTED` in `docs/generate.py` is the same list, for the manual. The proofs in `proofs/theorems/` are not trusted: a
wrong step there fails to check. A few statements use a word that is defined there, such as `always_stable`, and the
manual spells those out. `proofs/safeguards/` tests the axioms and the principles on small finite models.
"""
