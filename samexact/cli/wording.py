"""Messages name an option by its Python keyword, in backquotes. Here it becomes a flag."""

import re

import click

_KEYWORD = re.compile(r"`(?:samexact\.)?([A-Za-z][A-Za-z0-9_]*)(?:\(\)|=([^`]*))?`")


def with_flags(message: str) -> str:
    """For example, `odd_zero=True` becomes --odd-zero, and `by='T'` becomes --by T.

    Only options of the running command change, so backquotes from a user's file stay as they are.
    """
    context = click.get_current_context(silent=True)
    flags = context.meta.get(__name__, ()) if context else ()

    def as_flag(keyword: re.Match[str]) -> str:
        flag, value = f"--{keyword[1].replace('_', '-')}", keyword[2]
        if flag not in flags:
            return keyword[0]
        return flag if value in (None, "True") else " ".join([flag, value.strip("'\"")])

    return _KEYWORD.sub(as_flag, message)


def remember_flags(context: click.Context, command: click.Command) -> None:
    """Note the flags of `command`, since its errors are printed after its context has gone."""
    flags = context.meta.setdefault(__name__, set())
    for each in (command, *getattr(command, "commands", {}).values()):
        flags.update(flag for option in each.params for flag in option.opts)
