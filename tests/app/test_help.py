"""`--help` and `help()` explain everything in whole sentences, and cut nothing off."""

import doctest
import inspect
import re
import shlex

import pytest
from typer.main import get_command

import matchproof
from matchproof.app.cli import app

COMMANDS = get_command(app).commands
SENTENCE = re.compile(r"[A-Z]\S*( \S+){2,}\.")  # A capital, at least three words, and a full stop.
each_command = pytest.mark.parametrize("name", COMMANDS)
each_width = pytest.mark.parametrize("columns", [60, 80])


def squeezed(text):
    """The text without white space, so that it does not matter where its lines were wrapped."""
    return "".join(text.split())


def shown_parameters(name):
    return [param for param in COMMANDS[name].params if not param.hidden]


@each_width
def test_each_command_is_listed_with_its_whole_summary(cli, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    page = cli("--help").out
    for name, command in COMMANDS.items():
        summary = command.help.partition("\n\n")[0]
        assert SENTENCE.fullmatch(summary)
        assert squeezed(name + summary) in squeezed(page)
        assert f"\n{command.rich_help_panel}:\n" in page
    assert max(map(len, page.splitlines())) <= columns


@each_width
@each_command
def test_each_option_and_argument_is_shown_with_a_whole_sentence(cli, monkeypatch, name, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    page = cli(name, "--help").out
    for param in shown_parameters(name):
        assert SENTENCE.fullmatch(param.help), param.name
        assert squeezed(param.help) in squeezed(page)
    assert max(map(len, page.splitlines())) <= columns


@each_command
def test_only_a_few_parameters_are_outside_the_titled_groups(name):
    assert sum(not param.rich_help_panel for param in shown_parameters(name)) <= 4


@each_command
def test_each_command_has_an_example_that_parses(name):
    example = re.search(r"Example:\n((?:.*\\\n)*.*)", COMMANDS[name].help)[1]
    words = shlex.split(example.replace("\\\n", ""))
    assert words[:2] == ["matchproof", name]
    COMMANDS[name].make_context(name, words[2:])


def test_defaults_and_brackets_are_shown(cli):
    page = cli("check", "--help").out
    assert page.startswith("Usage: matchproof check [TARGET] [OPTIONS]\n")
    assert squeezed("The default is auto.") in squeezed(page)


def test_a_usage_error_is_one_plain_line_on_standard_error(cli):
    option = "--[bold]" + "x" * 100
    ran = cli("run", option)
    assert ran.code == 2
    assert ran.out == ""
    assert option in ran.err.splitlines()[-1]


@pytest.mark.parametrize("name", ["check", "assert_conforms", "run", "menu", "audit"])
def test_a_public_function_documents_each_argument(name):
    function = getattr(matchproof, name)
    assert "Example:" in function.__doc__
    for argument in inspect.signature(function).parameters:
        if not argument.startswith("_"):
            assert f"{argument}: " in function.__doc__


def test_the_examples_of_the_public_functions_are_true():
    assert doctest.testmod(inspect.getmodule(matchproof.run)).failed == 0
