"""The results of single tasks. They are a cache, tied to the code that wrote them, and not for keeping."""

import pickle
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from plumekit.errors import InputError
from plumekit.files.output import whole_file


def write_results(results: dict[str, Any], path: str) -> None:
    with whole_file(path) as scratch, scratch.open("wb") as file:
        pickle.dump(results, file)


def read_results(paths: Iterable[str]) -> dict[str, Any]:
    results: dict[str, Any] = {}
    for path in paths:
        try:
            results |= pickle.loads(Path(path).read_bytes())
        except (pickle.UnpicklingError, EOFError):
            raise InputError(f"{path} is damaged. Delete it and run again.") from None
    return results
