"""A group of commands, each of which is imported only when it is used."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

import click

from samexact.cli.wording import remember_flags


class LazyGroup(click.Group):
    """The command `blast-wave` is `command` in the module `blast_wave` of `package`."""

    def __init__(self, *arguments: Any, package: str, names: tuple[str, ...], **options: Any):
        super().__init__(*arguments, **options)
        self._modules = {name: f"{package}.{name.replace('-', '_')}" for name in names}

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for name, module in self._modules.items() if find_spec(module)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._modules:
            return None
        command: click.Command = import_module(self._modules[cmd_name]).command
        remember_flags(ctx, command)
        return command
