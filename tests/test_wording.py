"""Only cli/ words a flag. Elsewhere a message names the Python keyword."""

import ast
import re

import click

from samexact.cli import program
from tests.support import ROOT

PACKAGE = ROOT / "samexact"


def flags_of(command):
    context = click.Context(command)
    names = [
        x for option in command.get_params(context) for x in option.opts + option.secondary_opts
    ]
    flags = {name for name in names if name.startswith("--")}
    for name in command.list_commands(context) if isinstance(command, click.Group) else ():
        flags |= flags_of(command.get_command(context, name))
    return flags


def flags_in_strings(source):
    """Each line number and word that looks like a flag, in docstrings and f-strings too."""
    return [
        (node.lineno, word)
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        for word in re.findall(r"(?<![\w-])--[A-Za-z][\w-]*", node.value)
    ]


def test_no_string_outside_the_command_line_holds_a_flag():
    flags = flags_of(program)
    assert {"--strict", "--replace", "--missing-zero", "--xlim"} <= flags
    found = [
        f"{path.relative_to(ROOT)}:{line}: {word}"
        for path in sorted(PACKAGE.rglob("*.py"))
        if PACKAGE / "cli" not in path.parents
        for line, word in flags_in_strings(path.read_text(encoding="utf-8"))
        if word in flags
    ]
    assert found == []


def test_a_flag_in_a_formatted_string_is_seen():
    source = 'text = "a--b"\ntext = f"give --order {n}, or (--no-limits)."'
    assert flags_in_strings(source) == [(2, "--order"), (2, "--no-limits")]
