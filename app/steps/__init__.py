"""Shows a description running, one sentence a step, for `run --steps` and `menu --steps`.

No algorithm is written again here. A narrator calls the real implementation, and puts into words what that reports
through its `watch` arguments. The watchers of `harness/watchers/` say which entries each step has read.

- `recording.py`: the record of a run, which the terminal and the page (`app/reports/steps_page.py`) both show.
- `proposals.py`, `trading.py` and `appendix.py`: the narrators for DA, SD and Boston, for TTC, and for the algorithms
  of the paper's appendix.
- `reads.py`: any other description, such as a user's, is shown by its reads.
- `narrate.py`: chooses the narrator.
"""
