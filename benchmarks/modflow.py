"""Particles on a synthetic run of a million cells."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.ndimage import gaussian_filter

from benchmarks.measure import Row, peak_megabytes, seconds
from benchmarks.modflow_files import Period, write_run
from plumekit.base.resources import Resources
from plumekit.engine.tracking import reference
from plumekit.engine.tracking.schedule import Schedule
from plumekit.models.modflow import model
from plumekit.models.modflow.inputs import read_starts
from plumekit.models.modflow.medium import lay_out
from plumekit.models.modflow.parameters import ModflowParameters
from plumekit.models.modflow.reading import Run

_SHAPE, _PERIODS, _PARTICLES, _SCALAR = (10, 200, 500), 4, 1_000_000, 20_000
_DAYS = 40_000.0  # by which all have left


def _write(folder: Path) -> None:
    """Winding flow from a random stream function, about 1 m/d fast."""
    random = np.random.default_rng(1)
    stream = gaussian_filter(random.normal(size=(_SHAPE[0], _SHAPE[1] + 1, _SHAPE[2] + 1)), (1, 6, 6))
    stream *= 12 / stream.std() * np.sin(np.linspace(0, np.pi, _SHAPE[1] + 1))[:, None]
    stream += 5 * np.arange(_SHAPE[1] + 1)[:, None]
    period = Period(_DAYS / _PERIODS / 8, np.diff(stream[..., 1:], axis=1), -np.diff(stream[:, 1:], axis=2))
    write_run(
        folder,
        np.full(_SHAPE[2], 10.0),
        np.full(_SHAPE[1], 10.0),
        np.linspace(20, 0, _SHAPE[0] + 1),
        [period] * _PERIODS,
    )


def _scalar(p: ModflowParameters) -> float:
    """Tracking alone, for fewer particles and scaled up. It stops in the last cell too, since that has no way out."""
    with closing(Run(p.run)) as run:
        flow = run.flow(0)
        table = lay_out(p, run.grid, flow, np.array(p.porosity), (0,) * 4, []).setting.table
        starts = read_starts(p, run.grid, flow.thickness, np.random.default_rng(0), []).places[:_SCALAR]
    schedule = Schedule(np.array([_DAYS]), np.array([[1.0, 0]]), np.zeros((1, 3)), np.array([0]))
    starts = starts[np.lexsort(np.floor(starts).T[::-1])]
    return (
        seconds(lambda: reference.track(table, schedule, starts, np.random.default_rng(0)), 2)
        * _PARTICLES
        / _SCALAR
    )


def modflow() -> Iterator[Row]:
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1) as pool:
        pool.submit(_write, Path(folder)).result()  # its memory is not ours
        source = {"x": [20, 300], "y": [200, 1800], "z": [0, 20], "particles": _PARTICLES}
        p = ModflowParameters(flow=folder, porosity=0.25, source=source, times=[1000, 2000, 4000])
        model.compute(
            p.model_copy(update={"source": p.source.model_copy(update={"particles": 10})}),
            (0, 0),
            Resources(),
        )
        one, two = (
            seconds(lambda threads=threads: model.compute(p, (0, 0), Resources(threads)), 1)
            for threads in (1, 2)
        )
        peak, scalar = peak_megabytes(), _scalar(p)
    yield Row(
        "modflow",
        "the scalar tracker, without reading or results",
        one,
        scalar,
        f"A million particles and cells. Peak {peak:.0f} MB.",
    )
    yield Row("modflow_threads", "one thread", two, one)
