"""Numbers and dates, however they are typed."""

from datetime import date, datetime

from hypothesis import given
from hypothesis import strategies as st

from plumekit.tables.dates import parse_date
from plumekit.tables.numbers import parse_number


@given(
    st.decimals(-(10**9), 10**9, places=2),
    st.sampled_from([("", "."), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
)
def test_numbers_survive_any_marks(number, marks):
    text = f"{number:,}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert parse_number(text, None) == (float(number), "")


@given(
    st.dates(date(1970, 1, 1), date(2060, 1, 1)),
    st.sampled_from(
        [("%d/%m/%y", "day_first"), ("%m-%d-%Y", "month_first"), ("%d %B %Y", None), ("%Y%m%d", None)]
    ),
)
def test_dates_survive_any_form(day, form):
    assert parse_date(day.strftime(form[0]), form[1]) == datetime(day.year, day.month, day.day)
