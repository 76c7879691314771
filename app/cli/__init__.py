"""The command line. Each command loads what it needs, so that `--help` and `run` start quickly."""

import gc
import os
import sys
import tempfile
import traceback

from typer import Typer

from ...spec.errors import BadInput, NoConclusion, printable
from . import checking, markets, office, proving, verifying

app = Typer(
    help="Says whether matching code, a finished match or a claim about matching is right.",
    epilog="Exit codes: 0 it holds, 1 a counterexample or a finding, 2 bad input, 3 no conclusion.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_ON_A_CITY = (markets.run, markets.menu, office.audit, office.explain, office.import_)
for _command in (verifying.verify, checking.check, proving.prove, *_ON_A_CITY, markets.stable, markets.list_):
    app.command(_command.__name__.rstrip("_"))(_command)


def main() -> None:
    if sys.argv[1:2] in ([command.__name__.rstrip("_")] for command in _ON_A_CITY):
        gc.disable()  # They build millions of objects and almost no cycles, and collecting would double their time.
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", scratch)
            app(prog_name="matchproof")
    except (BadInput, NoConclusion) as error:
        print("error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(2 if isinstance(error, BadInput) else 3)
    except Exception:  # Python's own exit code, 1, would claim a counterexample.
        traceback.print_exc()
        print("error: this is a fault in matchproof itself; no conclusion was reached", file=sys.stderr)
        sys.exit(3)
