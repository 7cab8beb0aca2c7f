"""Compiles hot loops with numba, and caches them where no edit or other machine can make the cache stale."""

import hashlib
import os
import platform
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_PACKAGE = Path(__file__).parents[1]


@cache
def _cache_folder() -> str:
    """numba notices an edit to a function's own file only, so the folder is named after all compiled code.

    Each host has its own, since numba's index is not safe between nodes of a shared file system.
    """
    sources = [path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py"))]
    code = hashlib.sha256(
        b"".join(s for s in sources if b"plumekit.base.compiled" in s or b"numba" in s)
    ).hexdigest()[:16]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or home, "plumekit", f"{code}-{platform.node()}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Releases the interpreter lock. Floating-point sums keep their order, so results are repeatable."""
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder()  # type: ignore[attr-defined]
    try:
        return numba.njit(function, cache=bool(_cache_folder()), nogil=True, error_model="numpy", **options)
    finally:
        numba.config.CACHE_DIR = before  # type: ignore[attr-defined]


def inlined(function: Callable[..., Any]) -> Any:
    return numba.njit(function, forceinline=True, error_model="numpy")


def compiled_sums(function: Callable[..., Any]) -> Any:
    """May reorder sums so as to vectorise them. The order is fixed at compile time, whatever the cores.

    It is inlined, since a compiled caller would otherwise find one copy when fresh and another when cached.
    """
    return compiled(function, fastmath={"reassoc", "contract", "nsz"}, forceinline=True)
