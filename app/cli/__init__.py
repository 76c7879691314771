"""The command line. Each command loads what it needs, so that `--help` and `run` start quickly."""

import gc
import shlex
import sys
import traceback
from collections import Counter
from contextlib import nullcontext
from itertools import pairwise
from typing import Annotated, Any, NoReturn

from typer import Exit, Option, Typer
from typer.core import TyperCommand

from ...spec.text.errors import BadInput, Doubt, NoConclusion
from ...spec.text.quoting import printable
from .. import interrupts
from ..output import postponing_failures
from . import audit_compare, check, console, explain, import_, prove, run_menu_stable, table_exists, verify


class _Command(TyperCommand):
    """Refuses an option that takes one value and is given several, since all but the last would be dropped."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given: list[Any] = self.make_parser(ctx).parse_args(list(args))[2]
        for option, times in Counter(given).items():
            if times > 1 and not (option.multiple or option.is_flag):
                raise BadInput(f"{option.opts[0]}: is given {times} times, but takes one value")
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        has_verdict = self.name in [command.__name__ for command in _WITH_VERDICTS]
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
    version: Annotated[bool, Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Says whether matching code, a finished match or a claim about matching is right."""


app = Typer(
    callback=_options,
    epilog="Exit codes: 0 it holds, 1 a counterexample or a finding, 2 bad input, 3 no conclusion.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_ON_A_CITY = (
    run_menu_stable.run,
    run_menu_stable.menu,
    audit_compare.audit,
    explain.explain,
    audit_compare.compare,
    import_.import_,
)
_WITH_VERDICTS = (verify.verify, check.check, table_exists.table, prove.prove, table_exists.exists)
for _command in (*_WITH_VERDICTS, *_ON_A_CITY, run_menu_stable.stable, run_menu_stable.list_):
    app.command(_command.__name__.rstrip("_"), cls=_Command)(_command)


def _fail(code: int, message: str) -> NoReturn:
    if interrupts.pressed.is_set():  # Code that was cut short may fail in any way.
        sys.exit(interrupts.INTERRUPTED)
    console.note("error: " + "\n".join(map(printable, message.split("\n"))))
    sys.exit(code)


def _settling(doubt: Doubt, given: list[str]) -> list[str]:
    """The whole command again, once for each way to settle the doubt."""
    kept = [
        word
        for before, word in pairwise(["", *given])
        if word.partition("=")[0] not in doubt.without and before not in doubt.without
    ]
    commands = [f"  {shlex.join(['matchproof', *kept, *remedy])}" for remedy in doubt.remedies]
    if not commands:
        return []
    return [
        "The whole command, with the options that settle it:" if len(commands) == 1 else "Run the one that you mean:",
        *commands,
    ]


def main() -> None:
    if sys.argv[1:2] in ([command.__name__.rstrip("_")] for command in _ON_A_CITY):
        gc.disable()  # They build millions of objects and almost no cycles, and collecting would double their time.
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
        _fail(2, "\n".join([str(doubt), *_settling(doubt, sys.argv[1:])]))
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
