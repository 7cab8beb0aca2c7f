"""A measured series of the gradient."""

from datetime import date

from plumekit.aquifer.record import read_gradient
from plumekit.base.fields import TableFormat


def test_a_gradient_series_may_have_dates_and_compass_bearings(tmp_path):
    (path := tmp_path / "series.csv").write_text(
        "Date;Gradient (%);Azimuth\n13.01.2020;0,4;90\n23.01.2020;0,5;0\n"
    )
    record = read_gradient(str(path), TableFormat(), date(2020, 1, 14))
    assert (record.times, record.magnitudes, record.directions) == ([-1, 9], [0.004, 0.005], [0, 90])
