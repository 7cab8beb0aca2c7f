"""How far a long computation has come. Loops say so here, and whoever runs them chooses where it is shown."""

import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item")
_TERMINAL_SECONDS = 20  # between two lines on the terminal
_LISTENER_SECONDS = 1
_IDLE_SECONDS = 15  # after such a pause, as in a notebook, a new computation has begun

listeners: list[Callable[[str], None]] = []


class _Loops(threading.local):
    def __init__(self) -> None:
        self.states: list[str] = []  # from the outermost loop inwards
        self.printed = self.told = self.seen = time.monotonic()

    def report(self, *more: str) -> None:
        now, text = time.monotonic(), ", ".join(filter(None, [*self.states, *more]))
        if now - self.seen > _IDLE_SECONDS:
            self.printed = now
        self.seen = now
        if text and now - self.told > _LISTENER_SECONDS:
            self.told = now
            for listener in listeners:
                listener(text)
        if text and now - self.printed > _TERMINAL_SECONDS:
            self.printed = now
            print(f"Progress: {text}", file=sys.stderr)


_loops = _Loops()


def note(text: str) -> None:
    """From a loop whose length is not known."""
    _loops.report(text)


def tracked(items: Iterable[Item], what: str, total: int | None = None) -> Iterator[Item]:
    """The same items. A loop within a tracked one adds to its report, as in 'points 40 %, modes 15 %'."""
    total = len(items) if isinstance(items, Sized) else total
    assert total is not None
    depth = len(_loops.states)
    try:
        for done, item in enumerate(items):
            _loops.states[depth:] = [f"{what} {100 * done // total} %" if total > 1 else ""]
            _loops.report()
            yield item
    finally:
        del _loops.states[depth:]
