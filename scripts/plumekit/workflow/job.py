"""The frame around every job: one thread for linear algebra, a log, and faults without a traceback."""

import atexit
import errno
import gc
import os
import shlex
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from plumekit.base import progress
from plumekit.base.errors import InputError, shown

_SHOWN_WARNINGS = 8
ERROR, PROGRESS = "Error: ", "Progress: "  # how the lines of a log begin that `plumekit run` passes on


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


def collect_garbage_seldom() -> None:
    """Imports make many objects that live to the end, and Python would search them again and again."""
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)


@contextmanager
def job(snakemake: Any) -> Iterator[Log]:
    # Set before NumPy and HDF5 load. A threaded BLAS sums in an order that depends on the core count,
    # and HDF5's locks fail on network file systems; each file here has one writer.
    os.environ.update(
        OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1", HDF5_USE_FILE_LOCKING="FALSE"
    )
    collect_garbage_seldom()
    log, start = Log(snakemake.log[0]), time.perf_counter()
    progress.listeners.append(lambda text: log.write(f"{PROGRESS}{text}"))
    try:
        yield log
    except Exception as error:
        message = _message(error)
        if message is None:
            log.write(traceback.format_exc())
            message = f"a fault of plumekit's own, {shown(error)}. Please report it, with {log.path}."
        text = "\n".join(ERROR + line for line in message.splitlines())
        log.write(text)
        sys.exit(f"\n{text}\n")
    log.write(f"Finished in {time.perf_counter() - start:.1f} s.")


def name_interpreter_safely() -> None:
    """Snakemake hands `sys.executable` to a shell unquoted. Where that would break, find it on the PATH instead."""
    if shlex.quote(sys.executable) != sys.executable and os.name == "posix":
        interpreter = Path(sys.executable)
        os.environ["PATH"] = os.pathsep.join([str(interpreter.parent), os.environ.get("PATH", "")])
        sys.executable = interpreter.name
