"""The command line: the list of commands, and `main`, which turns every error into a message and an exit code.

Each command is a function in the file that has its name, and its docstring is the top of its `--help`. There, a `\\b`
line keeps the example's line breaks. `options.py` has the options that commands share, `help_pages.py` lays them out,
and `console.py` prints. A command imports solvers and engines inside its function, so that `--help` and `run` start
quickly.
"""

import gc
import shlex
import sys
import traceback
from collections import Counter
from contextlib import nullcontext
from itertools import pairwise
from typing import Annotated, Any, NoReturn

from typer import Exit, Option, Typer

from ...spec.text.errors import BadInput, Doubt, NoConclusion
from ...spec.text.quoting import printable
from .. import interrupts
from ..output import postponing_failures
from . import console
from .audit_compare import audit, compare
from .check_table import check, table
from .describe import describe
from .explain import explain
from .help_pages import GroupedCommands, GroupedOptions
from .import_ import import_
from .prove_exists import exists, prove
from .run_menu_stable import menu, run, stable
from .verify_list import list_, verify

_GROUPS = {
    "Check matching code": [check, verify],
    "Check claims and study mechanisms": [prove, table, exists, describe],
    "Run and audit a match": [import_, run, menu, stable, audit, explain, compare],
    "Look up names": [list_],
}
# These search or solve for a long time, so Ctrl-C needs a guard, and an unwritable report must not lose the verdict.
_WITH_VERDICTS = ("check", "verify", "prove", "table", "exists", "describe")
# On a city's market these build millions of objects and almost no cycles. Collecting garbage would double their time.
_WITHOUT_GC = ("import", "run", "menu", "audit", "explain", "compare")


class _Command(GroupedOptions):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Refuses an option that takes one value and is given several, since all but the last would be dropped."""
        given: list[Any] = self.make_parser(ctx).parse_args(list(args))[2]
        for option, times in Counter(given).items():
            if times > 1 and not (option.multiple or option.is_flag):
                raise BadInput(f"{option.opts[0]}: is given {times} times, but takes one value")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        has_verdict = self.name in _WITH_VERDICTS
        interrupts.watch(guarded=has_verdict)
        try:
            with postponing_failures() if has_verdict else nullcontext():
                return super().invoke(ctx)
        except (EOFError, BrokenPipeError) as error:  # Typer would exit with 1, which claims a counterexample.
            raise NoConclusion(f"a process or a pipe ended too early ({error!r}); no conclusion was reached") from None


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        console.say(f"matchproof {version('matchproof')}")
        raise Exit


def _options(
    version: Annotated[bool, Option("--version", callback=_show_version, help="Print the version and exit.")] = False,
) -> None:
    """matchproof says whether matching code, a finished match or a claim about matching is right.

    `matchproof COMMAND --help` shows a command's options, with an example.
    """


app = Typer(
    cls=GroupedCommands,
    callback=_options,
    epilog="Exit code 0 means success, 1 a counterexample or a finding, 2 bad input, and 3 no conclusion.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _title, _commands in _GROUPS.items():
    for _command in _commands:
        app.command(_command.__name__.rstrip("_"), cls=_Command, rich_help_panel=_title)(_command)


def _fail(code: int, message: str) -> NoReturn:
    if interrupts.pressed.is_set():  # Code that was cut short may fail in any way.
        sys.exit(interrupts.INTERRUPTED)
    console.note("error: " + "\n".join(map(printable, message.split("\n"))))
    sys.exit(code)


def _commands_that_settle(doubt: Doubt, given: list[str]) -> list[str]:
    """Repeats the user's whole command, once for each set of options that would settle the doubt."""
    kept = [
        word
        for before, word in pairwise(["", *given])
        if word.partition("=")[0] not in doubt.without and before not in doubt.without
    ]
    commands = [f"  {shlex.join(['matchproof', *kept, *remedy])}" for remedy in doubt.remedies]
    if len(commands) == 1:
        return ["The whole command, with the options that settle it:", *commands]
    return ["Run the one that you mean:", *commands] if commands else []


def main() -> None:
    if sys.argv[1:] and sys.argv[1] in _WITHOUT_GC:
        gc.disable()
    console.prepare()
    try:
        app(prog_name="matchproof")
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # The reader of `--help`, or of a usage error, has left.
            sys.exit(getattr(stop.__context__.__context__, "exit_code", 0))
        raise
    except KeyboardInterrupt:
        sys.exit(interrupts.INTERRUPTED)
    except Doubt as doubt:
        _fail(2, "\n".join([str(doubt), *_commands_that_settle(doubt, sys.argv[1:])]))
    except BadInput as error:
        _fail(2, str(error))
    except NoConclusion as error:
        _fail(3, str(error))
    except MemoryError:
        _fail(3, "memory ran out; no conclusion was reached")
    except OSError as error:
        _fail(2, f"{error.filename or 'the system'}: {error.strerror or error}")
    except BaseException:  # Python's own exit code, 1, would claim a counterexample.
        if not interrupts.pressed.is_set():
            console.note(traceback.format_exc(), end="")
        _fail(3, "this is a fault in matchproof itself; no conclusion was reached")
