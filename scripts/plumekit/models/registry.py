"""The models. Each is a folder with `PARAMETERS` in its parameters.py and `compute` in its model.py.

They are listed by name and loaded on demand, so that one model's code is no part of another's jobs.
"""

from importlib import import_module
from types import ModuleType

from plumekit.base.parameters import ModelParameters

MODELS = (
    "sorption",
    "spectral",
    "particles",
    "cumulant",
    "virtual",
    "modflow",
)


def parameters_of(model: str) -> type[ModelParameters]:
    """Needs no numerical package."""
    return import_module(f"plumekit.models.{model}.parameters").PARAMETERS


def module_name(model: str) -> str:
    return f"plumekit.models.{model}.model"


def module_of(model: str) -> ModuleType:
    return import_module(module_name(model))
