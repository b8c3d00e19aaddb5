"""The start of the `omrat` command: what must be set before NumPy and the core are imported."""

import gc
import os


def main() -> None:
    # Our matrices are small. Threads of linear algebra only spin, and slow the worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # imports make no garbage
    from omrat_framework._cli import console

    console()
