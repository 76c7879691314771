"""Turns an office's files into a market file, for the command `import`.

Each reader fills in its part of one `Draft`, and notes there how it read its file. Where two readings fit, it raises a
`Doubt` with the options that would settle it. Read:

    draft.py            the options, and the market so far
    importing.py        the steps of an import, in order
    from_tables.py      preferences and priorities from tables
    list_table.py       one side's lists, once the layout of its table is known
    applications/       a table of applications whose columns are named
    seats.py            capacities, pools and shared seats
    ties.py             lotteries, and other ways to break ties
    turns.py            the order of the applicants, which serial dictatorship follows
    doubtful_names.py   totals and misspellings that would pass for names
    from_text.py        a whole market in JSON or the Glasgow format
    preflib.py          the applicants' lists in PrefLib's formats
"""
