"""The results of single tasks. They are a cache, tied to the code that wrote them, and not for keeping."""

import pickle
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from plumekit.base.errors import InputError
from plumekit.output.files import whole_file

_MOVED = {"plumekit.curves": "plumekit.base.curves"}  # as the caches of format version 1 may name them


class _Reader(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        return super().find_class(_MOVED.get(module, module), name)


def write_results(results: dict[str, Any], path: str) -> None:
    with whole_file(path) as scratch, scratch.open("wb") as file:
        pickle.dump(results, file)


def read_results(paths: Iterable[str]) -> dict[str, Any]:
    results: dict[str, Any] = {}
    for path in paths:
        try:
            with Path(path).open("rb") as file:
                results |= _Reader(file).load()
        except (pickle.UnpicklingError, EOFError, ImportError, AttributeError):
            raise InputError(f"{path} is damaged, or from other packages. Delete it and run again.") from None
    return results
