import pytest
from hypothesis import given
from hypothesis import strategies as st

from tbgui import i18n
from tbgui.numerals import format_number, format_time, parse_number, style_of
from tbgui.problems import Problem


@pytest.mark.parametrize("locale", [None, "en", "fr", "de"])
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,02", 0.02),
        ("2,5e-6", 2.5e-6),
        ("0,125", 0.125),
        ("0.125", 0.125),
        ("1 234,5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1,234,567", 1234567),
        ("12,34,567", 1234567),
        ("1'000", 1000),
        ("−.5", -0.5),
    ],
)
def test_clear_numbers_read_the_same_in_every_locale(locale, text, expected):
    assert parse_number(text, locale and style_of(locale)) == expected


def test_a_thousand_with_a_comma_follows_the_locale_or_is_refused():
    assert [parse_number("1,000", style_of(code)) for code in ("en", "fr", "de")] == [1000, 1, 1]
    assert [parse_number("1.000", style_of(code)) for code in ("en", "fr", "de")] == [1, 1, 1000]
    with pytest.raises(Problem, match=r"1000 or 1\.000"):
        parse_number("1,000")


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1,2,3", "1 2", "1..2", "0x10", "e5"])
def test_what_is_not_a_number_is_refused(text):
    with pytest.raises(Problem):
        parse_number(text)


def test_numbers_are_rounded_and_localised():
    values = (1234567, 0.012345, 999.7, 1.646e-7, None)
    assert [format_number(value) for value in values] == ["1,230,000", "0.0123", "1,000", "1.65e-7", "–"]
    i18n.set_language("en", "fr")
    assert (format_number(1234.5, 5), format_time(2030.5)) == ("1\u202f234,5", "2030,5")


@given(st.floats(-1e300, 1e300), st.sampled_from(["en", "fr", "de"]))
def test_a_shown_number_reads_back(value, locale):
    i18n.set_language("en", locale)
    assert parse_number(format_number(value, 12), style_of(locale)) == pytest.approx(value, rel=1e-11, abs=0)
