"""The two ways a run fails: the input is at fault, or a plugin is."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike


class InputError(ValueError):
    """Something the user can mend. The command line prints it as one message and exits 2."""

    def __init__(
        self, problem: str, remedy: str = "", *, file: str | PathLike[str] = "", place: str = ""
    ) -> None:
        super().__init__(problem)
        self.problem = problem
        self.remedy = remedy
        self.file = str(file)
        self.place = place

    def __str__(self) -> str:
        head = ": ".join(part for part in (self.file, self.place, self.problem) if part)
        return f"{head.rstrip('.')}. {self.remedy}".strip()


class PluginError(RuntimeError):
    """A plugin broke its contract or crashed. The command line exits 1."""


@contextmanager
def located(file: str | PathLike[str] = "", place: str = "") -> Iterator[None]:
    """Give errors raised inside a file and a place, where they have none of their own."""
    try:
        yield
    except InputError as error:
        if not error.file:
            error.file = str(file)
            error.place = error.place or place
        raise


@contextmanager
def blamed(culprit: str, allow: type[Exception] = InputError) -> Iterator[None]:
    """Name the plugin behind any crash inside, and keep its traceback."""
    try:
        yield
    except (InputError, PluginError, allow):
        raise
    except Exception as error:
        raise PluginError(f"{culprit} failed: {type(error).__name__}: {error}") from error


def suggest(name: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest spelling, and what there is to choose from."""
    names = sorted(set(known))
    if not names:
        return "There are none to choose from, so remove it."
    near = difflib.get_close_matches(name[:100], names, n=1)
    listed = ", ".join(names[:25]) + (", ..." if len(names) > 25 else "")
    return (f"Did you mean {near[0]!r}? " if near else "") + f"Choose from: {listed}."


def shown(value: object) -> str:
    """A value as it appears in a message: quoted, on one line and short."""
    text = repr(value)
    return text if len(text) <= 70 else f"{text[:66]} ..."
