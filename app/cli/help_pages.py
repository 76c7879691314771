"""Lists commands and options in titled groups, in the plain text of `--help`.

The titles come from Typer's `rich_help_panel`, but Typer's rich layout is not used. That layout cuts long option names
short on a narrow terminal, and wraps usage errors in a box, where they cannot be searched for. Typer's plain layout
does neither, but has no groups and cuts each command's summary to one line. These two classes mend that.
"""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand, TyperGroup

_WIDEST_NAME = 22  # A longer name gets a line to itself, so that the sentences still have room at 60 columns.


class GroupedCommands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """A command's summary is the first paragraph of its docstring."""
        commands = self.commands.items()
        _write_groups(formatter, ((it, name, (it.help or "").partition("\n\n")[0]) for name, it in commands))


class GroupedOptions(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        shown: list[Any] = [param for param in self.get_params(ctx) if param.get_help_record(ctx)]
        _write_groups(formatter, ((param, _name(param, ctx), _sentences(param)) for param in shown))

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """The usage line, such as `MARKET [OPTIONS]`. Typer's own notation differs from one version to the next."""
        return [*(_name(param, ctx) for param in self.params if _is_argument(param)), "[OPTIONS]"]


def _is_argument(param: Any) -> bool:
    return param.param_type_name == "argument"


def _name(param: Any, ctx: Any) -> str:
    if not _is_argument(param):
        return param.get_help_record(ctx)[0]
    name = param.metavar if param.required else f"[{param.metavar}]"
    return name if param.nargs == 1 else f"{name}..."


def _sentences(param: Any) -> str:
    sentences = [param.help or ""]  # Older versions of Typer lose an argument's help under click 8.5.
    if type(param.default) in (str, int, float):  # Not `isinstance`, which would take in a flag's False.
        sentences.append(f"The default is {param.default}.")
    if param.required and not _is_argument(param):
        sentences.append("This option is required.")
    if param.multiple:
        sentences.append("You may repeat this option.")
    return " ".join(sentences)


def _write_groups(formatter: Any, entries: Iterable[tuple[Any, str, str]]) -> None:
    """Each entry is a command or a parameter, its name and its text. Groups come in order of first appearance."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for entry, name, text in entries:
        title = getattr(entry, "rich_help_panel", None) or ("Arguments" if _is_argument(entry) else "Options")
        groups.setdefault(title, []).append((name, text))
    for title, rows in groups.items():
        with formatter.section(title):
            formatter.write_dl(rows, col_max=_WIDEST_NAME)
