"""Failures that the user can mend, and so sees without a traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_SHOWN_FAULTS = 3


class InputError(ValueError):
    """Faults in a config or a data file. Each of `faults` is one line that names the place, the cause and the fix."""

    @property
    def faults(self) -> list[str]:
        return [str(fault) for fault in self.args]

    def __str__(self) -> str:
        more = len(self.faults) - _SHOWN_FAULTS
        rest = f" ({more:,} more; `plumekit check` lists them.)" if more > 0 else ""
        return "\n".join(self.faults[:_SHOWN_FAULTS]) + rest

    def within(self, before: str, after: str = "") -> "InputError":
        return InputError(*(f"{before}{fault}{after}" for fault in self.faults))


@contextmanager
def gathered(faults: list[str]) -> Iterator[None]:
    """Add the block's faults to the list and go on, so that they can be reported together."""
    try:
        yield
    except InputError as error:
        faults += error.faults


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that points to the nearest known word, or lists them all."""
    known = list(known)
    nearest = get_close_matches(word.lower(), known, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(known)}."


def shown(value: object) -> str:
    """A user's value, quoted and short enough for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
