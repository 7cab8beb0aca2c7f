"""The settings of one site."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from plumekit.base import units
from plumekit.base.fields import (
    Area,
    Concentration,
    Date,
    Duration,
    Label,
    Length,
    Mass,
    NonNegative,
    OneOrMore,
    Porosity,
    Positive,
    Settings,
    TableFormat,
    measured,
)


class MeasurementError(Settings):
    """Standard error of one sample: `relative` times its value, within `floor` and `ceiling`."""

    relative: NonNegative = 0.1
    floor: Concentration = 0.0
    ceiling: Concentration | None = None


class Tracer(Settings):
    injected_mass: Mass | None = None
    background: Concentration = 0.0
    detection_limit: Concentration | None = None
    error: MeasurementError = MeasurementError()
    aliases: Annotated[tuple[str, ...], OneOrMore] = ()


class Gridding(Settings):
    method: Literal["kriging", "slope_projection"] = "kriging"
    spacing: Length | None = None
    distance_power: Literal[1, 2] = 2
    closure: Annotated[NonNegative, Field(le=2)] = 1.0


class Calibration(Settings):
    until: Duration | None = None
    vertical_factor: Positive = 1.0
    initial_variances: tuple[Area, Area] | None = None
    residuals: Literal["logarithmic", "plain"] = "logarithmic"


class Site(TableFormat):
    samples: str | None = None
    moments: str | None = None
    locations: str | None = None
    locations_sheet: str | None = None
    length_unit: str = "m"
    thickness: Length | None = None
    injection_date: Date | None = None
    porosity: Porosity | None = None
    tracers: dict[Label, Tracer] = Field(default_factory=dict)
    nondetects: Literal["zero", "half", "limit"] = "zero"
    negatives: Literal["keep", "zero"] = "keep"
    round_gap: Annotated[float, Field(ge=0), measured("d")] = 3.0
    gridding: Gridding = Gridding()
    calibration: Calibration = Calibration()

    @field_validator("length_unit")
    @classmethod
    def _is_a_length(cls, unit: str) -> str:
        units.factor(unit, "m")
        return unit

    @field_validator("tracers", mode="before")
    @classmethod
    def _names_alone(cls, given: object) -> object:
        return dict.fromkeys(map(str, given)) if isinstance(given, list) else given or {}

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.samples is None) == (self.moments is None):
            raise ValueError("give either `samples` or `moments`, the path of a table.")
        if self.samples and self.porosity is None:
            raise ValueError("`porosity` is missing. It turns concentrations into mass; add it, as in 0.33.")
        if self.moments and self.locations:
            raise ValueError("`locations` belongs to `samples`, not to `moments`. Remove it.")
        names = [text.strip().casefold() for name, t in self.tracers.items() for text in {name, *t.aliases}]
        if len(set(names)) < len(names):
            raise ValueError("two tracer names or aliases differ only in letter case, if at all. Keep one.")
        return self

    @property
    def files(self) -> dict[str, str]:
        """The site's input files, by the key that names them."""
        paths = {"samples": self.samples, "moments": self.moments, "locations": self.locations}
        return {key: path for key, path in paths.items() if path is not None}

    @property
    def synthetic(self) -> bool:
        return "synthetic" in (self.samples or self.moments or "").rpartition("/")[2].lower()

    def tracer(self, name: str) -> Tracer:
        return self.tracers.get(name) or Tracer()
