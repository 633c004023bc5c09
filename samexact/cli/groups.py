"""A group of commands, each of which is imported only when it is used."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import click

from samexact.cli.wording import remember_flags


class LazyGroup(click.Group):
    """The command `blast-wave` is `command` in the module `blast_wave` of `package`.

    `summaries` has a line on each command, so that the group's help needs none of them.
    """

    def __init__(self, *arguments: Any, package: str, summaries: Mapping[str, str], **options: Any):
        super().__init__(*arguments, **options)
        self._modules = {name: f"{package}.{name.replace('-', '_')}" for name in summaries}
        self._summaries = summaries

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._modules)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(self._summaries.items()))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._modules:
            return None
        command: click.Command = import_module(self._modules[cmd_name]).command
        remember_flags(ctx, command)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        if name in self._modules or name.startswith("-") or ctx.resilient_parsing:
            return super().resolve_command(ctx, args)
        for outer in self._modules:  # As when hrg is typed for `model hrg`.
            group = self.get_command(ctx, outer)
            if isinstance(group, click.Group) and name in group.list_commands(ctx):
                ctx.fail(f"No such command {name!r}. Did you mean '{outer} {name}'?")
        raise click.NoSuchCommand(name, possibilities=self._modules, ctx=ctx)
