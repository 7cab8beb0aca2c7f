"""What the sweep mechanism needs from the parameters of any model."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

from plumekit.base.fields import InUnit, Settings


@dataclass(frozen=True)
class Cost:
    """A rough estimate for one job: processor time, peak memory and the threads it can use."""

    seconds: float
    megabytes: float = 500
    threads: int = 1
    simulation: bool = False

    @property
    def is_cheap(self) -> bool:
        """Cheap points share a job. Others get one each, and are kept when the sweep changes."""
        return not self.simulation and self.seconds < 1.5


class ModelParameters(Settings):
    headline: ClassVar[tuple[str, ...]] = ()  # the quantities that a study's figure shows
    environment: ClassVar[str] = "studies"  # in envs/
    has_map: ClassVar[bool] = False
    # Those of `tables` that a sweep joins, with a column for each key.
    joined_tables: ClassVar[tuple[str, ...]] = ()

    def parts(self) -> list[tuple[Self, int]]:
        """The independent jobs of one point: the parameters and the realisation of each."""
        return [(self, 0)]

    def cost(self) -> Cost:
        raise NotImplementedError

    def files(self) -> list[str]:
        return []

    def tables(self) -> tuple[str, ...]:
        """The names of further CSV files that a point gives."""
        return ()

    def readings(self) -> list[tuple[list[Any], list[str]]]:
        """For each table among `files`: how its columns were understood, and the notes on it."""
        return []

    def check(self) -> None:
        """Raise an InputError for what needs the files to be read, or is too large to run."""

    @classmethod
    def unit_of(cls, key: str) -> str:
        """The unit of a parameter's values once they are validated."""
        field = cls.model_fields[key]
        pending = [field.annotation, *field.metadata]
        while pending:
            item = pending.pop()
            if isinstance(convert := getattr(item, "func", None), InUnit):
                return convert.unit
            pending += [*getattr(item, "__args__", ()), *getattr(item, "__metadata__", ())]
        return "1"
