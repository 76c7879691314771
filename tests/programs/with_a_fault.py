"""Runs matchproof with one piece of its source replaced: with_a_fault.py FILE RIGHT WRONG ARGUMENTS...

No file is edited. The other processes of a run would not have the fault, so give it `--jobs 1`.
"""

import sys
from importlib.machinery import SourceFileLoader

file, right, wrong = sys.argv[1:4]
del sys.argv[1:4]
as_written = SourceFileLoader.get_code


def get_code(loader, name):
    if not loader.path.endswith(file):
        return as_written(loader, name)
    source = loader.get_source(name)
    assert source.count(right) == 1, right
    return compile(source.replace(right, wrong), loader.path, "exec")


if __name__ == "__main__":
    SourceFileLoader.get_code = get_code
    from matchproof.app.cli import main

    main()
