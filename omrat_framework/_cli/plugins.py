"""`omrat plugins`."""

import json
from pathlib import Path
from typing import Any

import click

from omrat_framework._base.node import bounds
from omrat_framework._cli.arguments import plugin_arguments
from omrat_framework._contract.describe import describe
from omrat_framework._contract.registry import Plugins
from omrat_framework.terminal import say

_HEADLINE = ("name", "plugin", "distribution", "version", "help", "options")


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@plugin_arguments
def plugins(as_json: bool, disable: list[str], plugin_files: list[Path]) -> None:
    """Show what is installed, from where, and with which options."""
    listing = describe(Plugins(disable=disable, files=plugin_files))
    if as_json:
        say(json.dumps(listing, indent=2))
        return
    disabled, broken = listing.pop("disabled"), listing.pop("broken")
    for heading, entries in listing.items():
        say(heading.upper())
        for entry in entries:
            _say_entry(entry)
        say()
    if disabled:
        say(f"SWITCHED OFF: {', '.join(disabled)}")
    for x in broken:
        say(f"FAILED TO LOAD: {x['plugin']} ({x['distribution']} {x['version']}): {x['error']}")


def _say_entry(entry: dict[str, Any]) -> None:
    say("  {name}  (plugin {plugin}, {distribution} {version})".format_map(entry))
    if entry.get("help"):
        say(f"    {entry['help']}")
    for key, value in entry.items():
        if isinstance(value, list | tuple):
            value = ", ".join(x["name"] if isinstance(x, dict) else x for x in value)
        elif isinstance(value, dict):
            value = ", ".join(f"{name} = {item}" for name, item in value.items())
        if key not in _HEADLINE and value != "":
            say(f"    {key}: {value}")
    for option in entry.get("options", ()):
        default = "required" if option["required"] else json.dumps(option["default"])
        limits = bounds(option["minimum"], option["maximum"], option["above"])
        notes = ", ".join(
            x for x in (option["unit"], limits, " | ".join(option["choices"] or ())) if x
        )
        say(
            f"      {option['name']} = {default}{f'  [{notes}]' if notes else ''}  {option['help']}"
        )
