"""Replacing files all together, or not at all."""

import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from omrat_framework._base.errors import InputError

_STAGE = ".omrat-partial-"
_DAY = 86_400


def not_ours(path: Path) -> InputError:
    return InputError(
        "omrat-framework did not write this file, or it was changed since, so it is not replaced",
        "Move or delete it, or write to another place.",
        file=path,
    )


@contextmanager
def staged(folder: Path, stale: Sequence[Path] = ()) -> Iterator[Path]:
    """A scratch folder whose files replace those in `folder` only if all goes well.

    `stale` files, which belong to the results being replaced, go at the same moment.
    """
    stage = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for left in folder.glob(f"{_STAGE}*"):  # by a run that was killed
            with suppress(OSError):
                if time.time() - left.stat().st_mtime > _DAY:
                    shutil.rmtree(left)
        stage = Path(tempfile.mkdtemp(prefix=_STAGE, dir=folder))
        (new := stage / "new").mkdir()
        yield new
        with _uninterrupted():
            _swap(new, folder, stage, stale)
    except OSError as error:
        raise InputError(
            f"cannot be written: {error.strerror or error}",
            "Close any program that has it open, free some space, or choose another place.",
            file=error.filename if error.filename and _STAGE not in str(error.filename) else folder,
        ) from None
    finally:
        if stage is not None:
            shutil.rmtree(stage, ignore_errors=True)


def _swap(new: Path, folder: Path, backups: Path, stale: Sequence[Path]) -> None:
    files = {folder / x.relative_to(new): x for x in sorted(new.rglob("*")) if x.is_file()}
    # SQLite would apply the journal of the old GeoPackage to the new one.
    journals = [Path(f"{target}{end}") for target in files for end in ("-wal", "-shm", "-journal")]
    saved: dict[Path, Path | None] = {}
    for index, target in enumerate(dict.fromkeys([*stale, *journals, *files])):
        saved[target] = backup = backups / str(index) if target.exists() else None
        if backup:
            try:
                os.link(target, backup)
            except OSError:
                shutil.copy2(target, backup)
    done = []
    try:
        for target in saved:
            if target in files:
                target.parent.mkdir(exist_ok=True)
                files[target].replace(target)
            else:
                target.unlink(missing_ok=True)
            done.append(target)
    except BaseException:
        for target in done:
            if backup := saved[target]:
                backup.replace(target)
            else:
                target.unlink(missing_ok=True)
        raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill until the files are all in place."""
    held: list[int] = []
    numbers = (
        (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    before = {n: signal.signal(n, lambda number, _: held.append(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler or signal.SIG_DFL)
        for caught in held:
            signal.raise_signal(caught)
