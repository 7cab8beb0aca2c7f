"""The settings of one study."""

from typing import Annotated, Any

from pydantic import Field

from plumekit.base import limits
from plumekit.base.fields import Count, OneOrMore, OrEmpty, Settings


class Study(Settings):
    model: str
    parameters: Annotated[dict[str, Any], OrEmpty] = Field(default_factory=dict)
    sweep: Annotated[dict[str, Annotated[list[Any], OneOrMore]], OrEmpty] = Field(default_factory=dict)
    max_points: Count = limits.SWEEP_POINTS
