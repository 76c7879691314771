"""The `exists` command: is there any mechanism at all with these properties?

The method is that of Endriss (AAAI 2020). A mechanism is just a pick of one matching for each market. A property of a
matching, such as stability, says which matchings a market allows. A property such as strategyproofness compares a
market with an edit of it, and so forbids some pairs of picks. We call such a pair a clash. If every way to pick on some
set of markets has a clash, no mechanism exists, and the set is a conflict.

For example, no stable mechanism is strategyproof for both sides (Roth 1982). These three markets are a conflict:

    market 1       market 2       market 3
    d1: h1 h2      d1: h1         d1: h1 h2
    d2: h2 h1      d2: h2 h1      d2: h2 h1
    h1: d2 d1      h1: d2 d1      h1: d2
    h2: d1 d2      h2: d1 d2      h2: d1 d2

Market 1 has two stable matchings, A = {d1-h1, d2-h2} and B = {d1-h2, d2-h1}. Market 2 has only A, and market 3 has only
B. If the mechanism picks A on market 1, then h1 gains by dropping d1 from its list, which makes market 3. If it picks
B, then d1 gains by dropping h2, which makes market 2. So it can pick neither.

To find such markets, we give Z3 a Boolean for each market and allowed matching, and a clause for each clash. An
unsatisfiable core is a conflict. Every institution has one seat. Read the files in this order:

- `question.py`: what is asked, and what comes back.
- `clashes.py`: finds the clashes in a set of markets, and then a small conflict.
- `market_sets.py`: the sets of markets to try.
- `readable_proof.py`: confirms a conflict in plain Python, and writes out the argument.
- `uniqueness.py`: after a yes, looks for a second mechanism.
- `search.py`: runs all of that, quickest first.
- `known_results.py`: published theorems that the search must rediscover.
"""
