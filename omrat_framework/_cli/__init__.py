"""The `omrat` command."""

import sys
import traceback
from collections.abc import Sequence
from typing import NoReturn

import click

from omrat_framework._base.errors import InputError, PluginError
from omrat_framework._base.notices import collecting, counted
from omrat_framework._cli import (
    check,
    convert,
    new_plugin,
    new_study,
    plugins,
    process,
    run,
    schema,
)
from omrat_framework._contract.records import Command
from omrat_framework._contract.registry import Plugins
from omrat_framework.terminal import say


class _Commands(click.Group):
    """The built-in commands, and those of plugins, which are looked up only when needed."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self.commands, *(name.replace("_", "-") for name in Plugins().all(Command))]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in self.commands:
            return self.commands[cmd_name]
        found = Plugins().all(Command).get(cmd_name.replace("-", "_"))
        return found.load() if found else None


@click.group(
    cls=_Commands,
    commands=[
        run.run,
        check.check,
        convert.convert,
        plugins.plugins,
        schema.schema,
        new_study.new_study,
        new_plugin.new_plugin,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="omrat-framework")
def cli() -> None:
    """How often ships collide, run aground or strike a structure in a waterway."""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    try:
        with collecting() as notices:
            status = cli.main(arguments, "omrat", standalone_mode=False)
        for line in counted(notices):
            say(f"warning: {line}", err=True)
    except InputError as error:
        say(f"error: {error}", err=True)
        status = 2
    except PluginError as error:
        if error.__cause__:
            traceback.print_exception(error.__cause__)
        say(f"error: {error}", err=True)
        status = 1
    except click.ClickException as error:
        error.show()
        status = 2
    except click.Abort:
        say("Stopped.", err=True)
        status = 130
    sys.exit(status or 0)


def console() -> NoReturn:
    with process.tuned(sys.argv[1:]):
        main()
