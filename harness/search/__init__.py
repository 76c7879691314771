"""Looks for a market on which a test fails, and makes that market small.

A test is any function from a market to a `Failure` or None, so nothing here knows about a particular mechanism.

- `engines/`: a `Plan` fixes the list of markets to try, cut into shards.
- `shard.py`: runs one shard, and counts what happened in a `Tally`.
- `search.py`: runs the shards in order until one fails. `hunt` there shows the whole process in a few lines.
- `limits.py`: when to stop.
- `conclusion.py`: turns the tallies into a verdict and its scope.
- `shrink.py`: makes a counterexample small.
- `workers.py`: runs shards in other processes, or on a cluster.
"""
