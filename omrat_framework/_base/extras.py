"""Optional dependencies."""

from importlib.util import find_spec

from omrat_framework._base.errors import InputError


def require(extra: str, *modules: str) -> None:
    """Stop with the install command unless the modules of one of our extras are there."""
    if missing := [name for name in modules if find_spec(name) is None]:
        raise InputError(
            f"this needs {' and '.join(missing)}, from the extra {extra!r}",
            f'In the omrat-framework folder, run: pip install ".[{extra}]" '
            f'(or, in this environment, pip install "omrat-framework[{extra}]").',
        )
