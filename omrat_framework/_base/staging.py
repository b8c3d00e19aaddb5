"""Replacing files all together, or not at all."""

import errno
import os
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from omrat_framework._base.errors import InputError
from omrat_framework._base.ownership import RECORD, take_over

_STAGE = ".omrat-partial-"
_DAY = 86_400
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EBADF)  # on some network drives


@contextmanager
def staged(
    folder: Path,
    stale: Sequence[Path] = (),
    *,
    owner: str = "",
    ours: Callable[[Path], bool | None] = lambda _: None,
    unlisted: Collection[Path] = (),
) -> Iterator[Path]:
    """A scratch folder whose files replace those in `folder` only if all goes well.

    `stale` files, which belong to the results being replaced, go at the same moment. If several
    processes write to one folder, they take turns.

    With an `owner`, such as a command's name, the folder keeps a record of the files written. Those
    that the owner does not write again are removed, and no other file is ever replaced. `ours` may
    vouch for a file that has changed, or that is not in the record. `unlisted` files were written
    before there was a record.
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
        with _alone_in(folder), _uninterrupted():
            if owner:
                stale = [*stale, *take_over(folder, new, owner, ours, unlisted)]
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
    record = [folder / RECORD] * (folder / RECORD in files)  # first, in case of a kill halfway
    for index, target in enumerate(dict.fromkeys([*record, *stale, *journals, *files])):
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
    for parent in {path.parent for path in stale} - {folder}:
        with suppress(OSError):
            parent.rmdir()


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """Wait for other writers. The system lifts the lock of a process that is killed."""
    if sys.platform == "win32":
        import msvcrt

        handle = os.open(folder / ".omrat-lock", os.O_CREAT | os.O_RDWR | os.O_TEMPORARY)
        lock = partial(msvcrt.locking, handle, msvcrt.LK_LOCK, 1)
    else:
        import fcntl

        handle = os.open(folder, os.O_RDONLY)
        lock = partial(fcntl.flock, handle, fcntl.LOCK_EX)
    try:
        try:
            lock()
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
        yield
    finally:
        os.close(handle)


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
