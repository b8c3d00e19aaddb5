"""Arguments that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from omrat_framework._base.overrides import parse_assignment
from omrat_framework._study.study import Study

F = TypeVar("F", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)


def _names(_: click.Context, __: click.Parameter, values: Sequence[str]) -> list[str]:
    return [name.strip() for value in values for name in value.split(",") if name.strip()]


def _all(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def plugin_arguments(function: F) -> F:
    return _all(
        click.option(
            "--disable",
            metavar="A,B",
            multiple=True,
            callback=_names,
            help="Plugins not to import.",
        ),
        click.option(
            "--plugin",
            "plugin_files",
            metavar="FILE",
            type=PATH,
            multiple=True,
            help="Load a .py file as a plugin.",
        ),
    )(function)


def study_arguments(function: F) -> F:
    return _all(
        click.argument("source", metavar="INPUT", type=PATH),
        click.option(
            "--method", metavar="NAME|FILE", help="A bundle of settings, such as detailed."
        ),
        click.option("--causation", metavar="NAME|FILE", help="The causation table."),
        click.option(
            "--models", metavar="A,B", multiple=True, callback=_names, help="Run only these models."
        ),
        click.option(
            "--set",
            "assignments",
            metavar="KEY=VALUE",
            multiple=True,
            help="Change a setting, such as models.drifting.anchor_probability=0.5.",
        ),
        plugin_arguments,
        click.option(
            "--allow-local-plugins", is_flag=True, help="Let the study load the .py files it names."
        ),
    )(function)


def open_study(
    source: Path, assignments: Sequence[str], models: Sequence[str], **rest: Any
) -> Study:
    return Study(
        source, settings=dict(map(parse_assignment, assignments)), models=models or None, **rest
    )
