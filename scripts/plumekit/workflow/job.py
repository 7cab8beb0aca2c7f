"""The frame around every job: one thread for linear algebra, a log, and faults without a traceback."""

import errno
import os
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from plumekit.base.errors import InputError

# Set before NumPy and HDF5 load. A threaded BLAS sums in an order that depends on the core count,
# and HDF5's locks fail on network file systems; each file here has one writer.
os.environ.update(
    OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", HDF5_USE_FILE_LOCKING="FALSE"
)

_SHOWN_WARNINGS = 8


class Log:
    def __init__(self, path: str) -> None:
        self.path = Path(path)
        with suppress(OSError):
            self.path.write_text("")

    def write(self, text: str) -> None:
        with suppress(OSError), self.path.open("a", encoding="utf-8") as file:
            print(text, file=file)

    def warn(self, subject: str, notes: Iterable[str]) -> None:
        for count, note in enumerate(notes):
            self.write(f"Warning: {note}")
            if count <= _SHOWN_WARNINGS:
                text = note if count < _SHOWN_WARNINGS else "More warnings are in its notes.csv."
                print(f"Warning, {subject}: {text}", file=sys.stderr)


def _message(error: Exception) -> str | None:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the job ran out of memory. Give it more, or make the case smaller, and run again."
    if isinstance(error, OSError):
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, None)
        fix = "Free some disk space" if full else "Check the path and its permissions"
        return f"{error}. {fix}, then run again; finished work is kept."
    return None


@contextmanager
def job(snakemake: Any) -> Iterator[Log]:
    log, start = Log(snakemake.log[0]), time.perf_counter()
    try:
        yield log
    except Exception as error:
        message = _message(error)
        text = f"Error: {message}" if message else traceback.format_exc()
        log.write(text)
        sys.exit(f"\n{text}\n")
    log.write(f"Finished in {time.perf_counter() - start:.1f} s.")
