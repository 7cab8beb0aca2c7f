"""The models. To add one, write a parameter class and a module with `compute`, and list them here."""

from dataclasses import dataclass

from plumekit.config.cumulant import CumulantParameters
from plumekit.config.model import ModelParameters
from plumekit.config.particles import ParticleParameters
from plumekit.config.sorption import SorptionParameters
from plumekit.config.spectral import SpectralParameters
from plumekit.config.virtual import VirtualParameters


@dataclass(frozen=True)
class Model:
    """`module` is imported only by the jobs that run it. `headline` names the quantities to draw."""

    parameters: type[ModelParameters]
    module: str
    headline: tuple[str, ...]
    has_parts: bool = False  # a point is several jobs, which the module's `combine` joins


_TENSORS = ("macro_11", "effective_11", "macro_22", "effective_22")
MODELS: dict[str, Model] = {
    "sorption": Model(
        SorptionParameters, "plumekit.sorption.model", ("mean", "variance", "velocity", "dispersion")
    ),
    "spectral": Model(SpectralParameters, "plumekit.theory.spectral", _TENSORS),
    "particles": Model(ParticleParameters, "plumekit.simulation.particles", _TENSORS, has_parts=True),
    "cumulant": Model(
        CumulantParameters, "plumekit.cumulant.model", ("velocity_1", "decay_rate", "macro_11", "macro_22")
    ),
    "virtual": Model(
        VirtualParameters,
        "plumekit.virtual.model",
        ("error_mass", "error_x", "error_cov_xx", "error_cov_yy"),
        has_parts=True,
    ),
}
