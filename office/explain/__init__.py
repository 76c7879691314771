"""Explains a match to an applicant or an institution, for the command `explain`.

The sentences are read by parents, so they say "place" for an institution. `app/reports/letters.py` adds a glossary to
each letter, and chooses its entries by searching these sentences for words such as "cutoff" and "rank you". Read:

    mechanism_run.py  one run of the mechanism, which all the explanations share
    applicant.py      an applicant's whole explanation
    reasons.py        the reason for each institution on her list
    institution.py    an institution's explanation
"""
