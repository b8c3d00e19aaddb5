"""`omrat new-plugin`."""

import re
from importlib import resources
from pathlib import Path
from string import Template

import click

from omrat_framework._base.errors import InputError
from omrat_framework._base.staging import staged
from omrat_framework._contract.records import AccidentModel
from omrat_framework._contract.registry import Plugins
from omrat_framework.terminal import say


@click.command("new-plugin")
@click.argument("name")
def new_plugin(name: str) -> None:
    """Write an installable package with a small working model, in ./NAME."""
    model = re.sub(r"^omrat_", "", name.lower().replace("-", "_"))
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,60}(?<!_)", model):
        raise InputError(
            f"{name!r} cannot name a plugin",
            "Start with a letter, and use a-z, digits, - and _, such as ship-fire.",
        )
    plugins, folder = Plugins(), Path(name)
    taken = {"framework", *plugins.all(AccidentModel), *plugins.kinds, *plugins.disabled}
    if model in taken | {origin.plugin for origin in plugins.origins}:
        raise InputError(f"an installed plugin already uses the name {model!r}", "Choose another.")
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError("it is already there", "Choose another name, or move it.", file=folder)
    package = f"omrat_{model}"
    words = {"model": model, "package": package, "distribution": package.replace("_", "-")}
    files = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        "model.py": f"{package}/__init__.py",
        "test_model.py": f"tests/test_{model}.py",
    }
    with staged(folder) as stage:
        for template, target in files.items():
            text = (resources.files(__package__) / "template" / f"{template}.in").read_text("utf-8")
            (stage / target).parent.mkdir(exist_ok=True)
            (stage / target).write_text(Template(text).substitute(words), "utf-8")
    say(f"Wrote {folder}. The model is in {folder / package / '__init__.py'}. Next:\n")
    say(f'    pip install -e "./{folder}[test]" && pytest {folder}')
