import pytest

from tbgui.model.units import parse_value
from tbgui.problems import Problem


@pytest.mark.parametrize(
    ("text", "unit", "time_unit", "expected"),
    [
        ("0.0011/day", "1/year", "year", 0.401775),
        ("0,1 par mois", "1/year", "year", 1.2),
        ("0.0011/day", "", "day", 0.0011),
        ("365.25/year", "", "day", 1),
        ("1/70", "1/year", "year", 1 / 70),
        ("1/14/day", "1/year", "year", 365.25 / 14),
        ("71.5%", "proportion", "year", 0.715),
        ("71,5 %", "proportion", "year", 0.715),
        ("6 months", "years", "year", 0.5),
        ("60% within a year", "1/year", "year", 0.916290732),
        ("75% in 2 years", "1/year", "year", 0.693147181),
    ],
)
def test_typed_values(text, unit, time_unit, expected):
    assert parse_value(text, unit, time_unit) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "unit"),
    [("1/0", ""), ("0.1/day", "proportion"), ("100% in 1 year", "1/year"), ("1/fortnight", "")],
)
def test_values_with_no_meaning_are_refused(text, unit):
    with pytest.raises(Problem):
        parse_value(text, unit)


def test_a_percentage_given_for_a_rate_warns_that_it_may_be_a_probability():
    heard = []
    assert parse_value("60%", "1/year", warn=heard.append) == 0.6
    assert "0.9163" in heard[0].hint
