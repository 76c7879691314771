"""Top trading cycles, described in three ways.

Read `traditional.py` first. `menu_in_outcome.py` is the paper's description that shows one applicant her menu on the
way, and `all_menus.py` finds everyone's menu at once, for large markets.
"""
