"""Programmes' own sheets, in the many shapes that people give them."""

import calendar
import math

import pytest

from tbgui.formats.series.reading import Choices, read_series
from tbgui.formats.sheets import sheet_from_text

N, NR, D, I, IR, P = (
    "notifications",
    "notifications_per_100k",
    "deaths",
    "incidence",
    "incidence_per_100k",
    "population",
)
MONTHS = {
    "en": calendar.month_name[1:],
    "fr": ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."],
    "es": ["Ene", "Feb", "Mar", "Abr", "May", "Jun", "Jul", "Ago", "Set", "Oct", "Nov", "Dic"],
    "pt": [
        "Janeiro",
        "Fevereiro",
        "Março",
        "Abril",
        "Maio",
        "Junho",
        "Julho",
        "Agosto",
        "Setembro",
        "Outubro",
        "Novembro",
        "Dezembro",
    ],
}


def read(text, indicator=None, **choices):
    return read_series([sheet_from_text(text, "sheet.csv")], Choices(indicator, **choices))


def values(text, indicator=None, **choices):
    reading = read(text, indicator, **choices)
    assert not reading.faults, str(reading.faults[0])
    return {
        (series.place, series.indicator): dict(
            zip(series.years.tolist(), series.values.tolist(), strict=True)
        )
        for series in reading.data.series
    }


def codes(text, indicator=None):
    return {notice.code for notice in read(text, indicator).data.notices}


TWO_YEARS = [
    "Year,Notifications\n2019,1200\n2020,1100",
    "Année;Cas notifiés\n2019;1 200\n2020;1\u202f100",
    "Año;Casos notificados\n2019;1.200\n2020;1.100",
    'Year,Cases notified\n2019,"1,200"\n2020,"1,100"',
    "Ano\tCasos novos\n2020\t1'100\n2019\t1'200",
    "Notified,Year\n1200,2019\n1100,2020",
    "TB programme report\nPrinted:,2021-03-04\n\nYear,Notified\n2019,1200\n2020,1100\nTotal,2300\n\n"
    "Source: NTP, 2021",
    "Prepared by,NTP\nVersion,3\n\nYear,Notified\n2019,1200\n\n2020,1100\n,2300",
    ",,\n,Year,Notified\n,2019,1200\n,2020,1100",
    "No.,Year,Notified\n1,2019,1200\n2,2020,1100",
    ",Notified\n2019,1200\n2020,1100",
    "Indicator,2019,2020\nNotified cases,1200,1100",
    "Year,2019,2020\nNotifications,1200,1100",
    ",2020,2019,Total\nNotifications,1100,1200,2300",
    "Indicator,2018,2019,2020,Change (%)\nNotifications,n/a,1200,1100,-8.3",
    "Notified TB cases\n2019,2020\n1200,1100",
    "Notified TB cases\n2019,1200\n2020,1100",
    "Notified TB cases\nYear,Value\n2019,1200\n2020,1100",
    "Year,Notified\n2018,–\n2019,1200*\n2020 (p),1100 (a)\n2021,..\n* revised",
    "Year,Notified\n2019¹,1200²\n2020a,1100†",
    "Year,Male,Female,Total notified\n2019,700,500,1200\n2020,600,500,1100",
    "Year,Notified male,Notified female\n2019,700,500\n2020,600,500",
    ",Notified cases,,\nYear,Male,Female,Total\n2019,700,500,1200\n2020,600,500,1100",
    "Year,Notified cases,,\n,Pulmonary,Extrapulmonary,Total\n2019,700,500,1200\n2020,600,500,1100",
    "Year,Sex,Notified\n2019,M,700\n2019,F,500\n2020,M,600\n2020,F,500",
    "Year,Age group,Notified\n2019,0-14,200\n2019,15+,1000\n2019,All ages,1200\n2020,0-14,9\n"
    "2020,All ages,1100",
    "Year,Presumptive cases,MDR-TB cases,New and relapse cases notified,Target\n2019,9000,4,1200,5\n"
    "2020,8000,5,1100,5",
    "Year,Notified,Comments\n2019,1200,\n2020,1100,COVID-19",
    "Date,Notified\n2019-12-31,1200\n2020-12-31,1100",
    "Date,Notified\n01/07/2019,1200\n01/07/2020,1100",
    "Date,Notified\n43466,1200\n43831,1100",
    "Year,Notified\n2019.0,1200.0\n2020.0,1100.0",
    'Year,Notified\n"2,019","1,200"\n"2,020","1,100"',
    "Year,Notified (thousands)\n2019,1.2\n2020,1.1",
    "Year,Notified\n2019,1200\n2019,1200\n2020,1100",
    "Year,Notified\n2019,1200\nYear,Notified\n2020,1100",
    "Year,Notified\n2019,1200\n2020,1100\n2019-2020,2300\nAverage,1150",
    "Year,Notified\n2019,1200\n2020,1100\n2021 (Jan-Jun),500",
    "Year,Notified\n2019,1200\n2020,1100\n2021*,900\n* January to September only",
    "Year,Notified,Note\n2019,1200,\n2020,1100,\n2021,900,partial year",
    "Indicator,2019,2020,2021*\nNotified,1200,1100,900\n*Jusqu'au 30 septembre",
    "Year,Q1,Q2,Q3,Q4,Total notified\n2019,300,300,300,300,1200\n2020,300,300,300,200,1100\n"
    "2021,300,300,,,600",
    "Cas notifiés\nTrimestre;2019;2020;2021\nT1;300;300;1\nT2;300;300;1\nT3;300;300;-\n"
    "T4;300;200;-\nTotal;1200;1100;2",
    "Year,Quarter,Notified\n2019,1,300\n,2,300\n,3,300\n,4,300\n,Total,1200\n2020,I,300\n,II,300\n"
    ",III,300\n,IV,200",
    ",2019,,,,2020,,,\n,Q1,Q2,Q3,Q4,Q1,Q2,Q3,Q4\nNotified,300,300,300,300,300,300,300,200",
    "Period,Notified\n2019,\nQ1,300\nQ2,300\nQ3,300\nQ4,300\n2020,\nQ1,300\nQ2,300\nQ3,300\nQ4,200",
    "Año;Semestre;Notificados\n2019;1;600\n2019;2;600\n2020;1;600\n2020;2;500",
    "Year,Notified\n,-\n2019,1200\n2020,1100",
    "Table 1. Notified cases, all forms, Kano State\nYear,Number\n2019,1200\n2020,1100",
    "Year,Notified\n2019,1200\n2020,1100\n2021,900\n\nNote: 2021 is January to June only",
    "Year,Total notified,H1,H2\n2019,1200,600,600\n2020,1100,600,500\n2021,900,900,",
    "Year,H1,H2,Unknown,Total notified\n2019,600,600,0,1200\n2020,600,500,0,1100\n2021,900,,0,900",
    "Notified 2019,Notified 2020\n1200,1100",
    "Year,Indicator,Value\n2019,Notified cases,1200\n2020,Notified cases,1100\n2020,Labs,12",
]


@pytest.mark.parametrize("text", TWO_YEARS)
def test_one_series_in_any_shape(text):
    assert values(text) == {("", N): {2019: 1200, 2020: 1100}}


def monthly(form):
    return [
        (form(year, month), 10 * month + year % 2) for year in (2019, 2020, 2021) for month in range(1, 13)
    ][:30]


@pytest.mark.parametrize(
    "form",
    [
        lambda year, month: f"{year}{month:02}",
        lambda year, month: f"{year}-{month:02}",
        lambda year, month: f"{month}/{year}",
        lambda year, month: f"{year}M{month:02}",
        lambda year, month: f"{year}-{month:02}-01 00:00:00",
        lambda year, month: f"01/{month:02}/{year}",
        lambda year, month: f"{month}/1/{year}",
        lambda year, month: f"{calendar.monthrange(year, month)[1]}.{month}.{year}",
        lambda year, month: f"15 {MONTHS['en'][month - 1]} {year}",
        lambda year, month: f"{MONTHS['fr'][month - 1]}-{year % 100}",
        lambda year, month: f"{MONTHS['pt'][month - 1]} de {year}",
        lambda year, month: f"{year} {MONTHS['es'][month - 1]}",
    ],
)
@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize("separator", ",;")
def test_months_are_summed_and_a_part_year_is_left_out(form, across, separator):
    rows = [("Period", "Notified"), *monthly(form)]
    text = "\n".join(separator.join(map(str, row)) for row in (zip(*rows, strict=True) if across else rows))
    assert values(text) == {("", N): {2019: 792, 2020: 780}}
    assert codes(text) == {"part-year"}


@pytest.mark.parametrize("names", [*MONTHS.values(), list(map(str, range(1, 13)))])
def test_months_by_name_or_number(names):
    across = "Year;" + ";".join(names) + "\n2019" + ";50" * 12 + "\n2020" + ";50" * 7 + ";0" * 5
    down = "Mes;2019;2020\n" + "\n".join(f"{name};50;{'50' * (at < 7)}" for at, name in enumerate(names))
    long = "Ano;Mês;Casos\n" + "\n".join(f"2019;{name};50" for name in names)
    assert values(across, N) == values(down, N) == values(long, N) == {("", N): {2019: 600}}


@pytest.mark.parametrize(
    "form",
    ["{y}Q{q}", "Q{q} {y}", "{y}-T{q}", "{q}e trimestre {y}", "{q}º trim. {y}", "{y} quarter {q}", "{q}T{y}"],
)
def test_quarters(form):
    text = "Period;Notified\n" + "\n".join(f"{form.format(y=2019, q=q)};{q}" for q in range(1, 5))
    assert values(text) == {("", N): {2019: 10}}


@pytest.mark.parametrize("value", ["2.2010", "2015.01", "201611"])
def test_a_value_that_looks_like_a_month_is_a_value(value):
    assert values(f"Area,Year,Incidence\nA,2015,{value}") == {("A", I): {2015: float(value)}}


def test_weeks():
    text = "Period,Notified\n" + "\n".join(
        f"{y}W{w},2" for y in (2019, 2020) for w in range(1, 53 if y < 2020 else 40)
    )
    assert values(text) == {("", N): {2019: 104}}


@pytest.mark.parametrize(
    "text",
    [
        "Region,Year,Notified\nNorth,2019,10\nNorth,2020,11\nSouth,2019,20\nSouth,2020,21",
        "Region,Year,Notified\nNorth,2019,10\n,2020,11\nSouth*,2019,20\nsouth ,2020,21",
        "Year,Aimag,Notified\n2019,North,10\n,South,20\n2020,North,11\n,South,21",
        "Notified cases\nProvince,2019,2020\nEast,-,-\nNorth,10,11\nSouth,20,21",
        "Notified cases\n,2019,2020\nNorth,10,11\nSouth,20,21",
        "Notified cases\nYear,North,South\n2019,10,20\n2020,11,21",
        "Year,North,South\n,Notified,Notified\n2019,10,20\n2020,11,21",
        "District,Notified cases,\n,2019,2020\nNorth,10,11\nSouth,20,21",
        "District,Code,notified_2019,notified_2020\nNorth,NO,10,11\nSouth,SO,20,21",
        "Country,District,Year,Notified\nKenya,North,2019,10\nKenya,North,2020,11\n"
        "Kenya,South,2019,20\nKenya,South,2020,21",
        "Year,Notified\nNorth,\n2019,10\n2020,11\nSouth,\n2019,20\n2020,21",
        "Region,Notified\n2019,\nNorth,10\nSouth,20\n2020,\nNorth,11\nSouth,21",
        "North\nYear,Notified\n2019,10\n2020,11\n\nSouth\nYear,Notified\n2019,20\n2020,21",
    ],
)
def test_several_places(text):
    assert values(text) == {("North", N): {2019: 10, 2020: 11}, ("South", N): {2019: 20, 2020: 21}}


@pytest.mark.parametrize(
    "text",
    [
        "Year,Notified,Deaths\n2019,2010,30\n2020,2011,31",
        "Année;Nouveaux cas et rechutes;Nombre de décès;Létalité (%)\n2019;2010;30;1,5\n2020;2011;31;1,5",
        "Indicador,2019,2020\nCasos notificados,2010,2011\nÓbitos,30,31",
        ",2019,,2020,\n,Notified,Deaths,Notified,Deaths\nTB,2010,30,2011,31".replace("TB", ""),
        "Year,Notified,,Year,Deaths\n2019,2010,,2020,31\n2020,2011,,2019,30",
        "Notifications\nYear,Total\n2019,2010\n2020,2011\n\nTB deaths\nYear,Total\n2019,30\n2020,31",
    ],
)
def test_several_indicators(text):
    assert values(text) == {("", N): {2019: 2010, 2020: 2011}, ("", D): {2019: 30, 2020: 31}}


@pytest.mark.parametrize(
    "text",
    [
        "Year;Incidence per 100,000\n2019;219 [143 – 311]",
        "Année;Taux d'incidence (IC 95 %)\n2019;219,0 (143,0-311,0)",
        "Year,Incidence rate,Low,High\n2019,219,143,311",
        "Year,Lower bound,Incidence /100k,Upper bound\n2019,143,219,311",
        "Year,Incidence rate,95% CI\n2019,219,143–311",
        "year,incidence_per_100k,incidence_per_100k_low,incidence_per_100k_high\n2019,219,143,311",
        ",Tasa de incidencia,,\nAño,Estimación,Límite inferior,Límite superior\n2019,219,143,311",
        ",2018,2019\nIncidence rate,,219\nlow,,143\nhigh,,311",
        "Year,Incidence per 1000\n2019,2.19 (1.43 to 3.11)",
    ],
)
def test_intervals(text):
    (series,) = read(text).data.series
    assert (series.indicator, *series.values, *series.low, *series.high) == (IR, 219, 143, 311)


@pytest.mark.parametrize(
    ("heading", "indicator"),
    [
        ("Estimated TB cases", I),
        ("Number of incident tuberculosis cases", I),
        ("Incidence pour 100 000 habitants", IR),
        ("Coeficiente de incidência (por 100 mil hab.)", IR),
        ("Case notification rate", NR),
        ("Casos notificados por 100.000 habitantes", NR),
        ("TB mortality rate", "deaths_per_100k"),
        ("Defunciones", D),
        ("Deaths (including HIV)", D),
        ("Población", P),
        ("Mid-year population", P),
        ("Couverture BCG (%)", "bcg_coverage"),
        ("Taux de succès thérapeutique", "treatment_success"),
        ("Treatment success rate (%)", "treatment_success"),
        ("TB patients who are HIV-positive (%)", "hiv_share"),
        ("hiv_share", "hiv_share"),
        ("Prevalence per 100 000 population", "prevalence_per_100k"),
    ],
)
def test_headings_name_their_indicator(heading, indicator):
    assert values(f"Year;{heading}\n2019;85") == {("", indicator): {2019: 85}}


@pytest.mark.parametrize(
    "heading",
    [
        "Value",
        "Malaria cases",
        "MDR-TB cases notified",
        "Deaths (excluding HIV)",
        "HIV-positive TB deaths",
        "Case detection rate",
        "Cases aged 0-14",
        "Population growth (%)",
        "HIV prevalence in adults",
        "Case fatality",
        "Cases and deaths",
    ],
)
def test_what_is_not_an_indicator_is_not_guessed_at(heading):
    assert [fault.code for fault in read(f"Year;{heading}\n2019;85\n2020;86").faults] == ["no-indicator"]


@pytest.mark.parametrize(
    ("text", "named", "expected"),
    [
        ("2019,5\n2020,6", D, {D}),
        ("Year,Cases\n2019,5", I, {I}),
        ("Year,Incidence\n2019,5", IR, {IR}),
        ("Year,Deaths\n2019,5", N, {D}),
        ("Year,Cases,Population\n2019,5,900", I, {I, P}),
        ("Year,Cases,Rate\n2019,5,9", N, {N, NR}),
        ("Year,Pulmonary,Extrapulmonary,Total\n2019,5,4,9", N, {N}),
        ("Data,Period,Organisation unit,Value\nx1Y,2019,Ou7,5", N, {N}),
    ],
)
def test_the_user_names_only_what_the_table_does_not(text, named, expected):
    assert {indicator for _, indicator in values(text, named)} == expected


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Year;Incidence rate\n2019;1,234\n2020;1,198", "ambiguous-number"),
        ("Year,Notified\n2019,1,200\n2020,1,100", "ragged-row"),
        ("Date,Notified\n01/02/2019,5\n03/04/2019,6\n05/07/2019,6", "ambiguous-date"),
        ("Year,Notified,Notifications\n2019,5,6", "ambiguous-table"),
        ("Year,Notified,Notified\n2019,5,6\n2020,7,8", "ambiguous-table"),
        ("Year,Notified\n2019,5\n2019,6\n2020,7\n2020,8", "ambiguous-table"),
        ("Name,Notified\nA,5\nB,6", "no-table"),
        ("Dear colleague\nHere is the file", "no-table"),
    ],
)
def test_what_is_ambiguous_stops_with_a_message(text, code):
    assert read(text).faults[0].code == code


@pytest.mark.parametrize(
    ("rows", "kept", "code"),
    [
        ("2019,5\n2020,6\n2020,7\n2021,8", [2019, 2021], "conflicting-duplicates"),
        ("2019,5\n2020,\n2021,0", [2019, 2021], "blank-years"),
        ("2019,5\n2020,", [2019], "blank-years"),
        ("2019,5\n2020,<5\n2021,8", [2019, 2021], "unread-value"),
        ("2019,5\n2020,-99\n2021,8", [2019, 2021], "unread-value"),
        ("2019,5\n2020,1O\n2021,8", [2019, 2021], "unread-value"),
        ("2019,5\n20200,6\n2021,8", [2019, 2021], "skipped-row"),
        ("2019,500\n2020,200", [2019, 2020], "possible-part-year"),
        ("2010/11,5\n2011/12,6\n2012/13,7", [2010, 2011, 2012], "fiscal-years"),
    ],
)
def test_what_is_left_out_or_doubtful_is_named(rows, kept, code):
    text = f"Year,Notified\n{rows}"
    assert list(values(text)["", N]) == kept
    assert code in codes(text)


@pytest.mark.parametrize(
    ("heading", "names", "expected"),
    [
        ("Pays", ["Côte d’Ivoire", "Turquie", "RDC", "Namibie"], ["CIV", "TUR", "COD", "NAM"]),
        ("Country", ["NA", "NG", "NE"], ["NAM", "NGA", "NER"]),
        ("Area", ["Niger", "Kano", "Lagos"], ["Niger", "Kano", "Lagos"]),
        ("UF", ["BA", "PA", "MA"], ["BA", "PA", "MA"]),
        ("State", ["Niger", "Nigeria"], ["Niger", "NGA"]),
        ("Region", ["NA", "North"], ["NA", "North"]),
        ("Place", ["Kenya", "Nairobi"], ["KEN", "Nairobi"]),
    ],
)
def test_countries_get_their_code_and_provinces_keep_their_name(heading, names, expected):
    text = f"{heading},Year,Notified\n" + "\n".join(f"{name},2019,5" for name in names)
    assert [place for place, _ in values(text)] == expected


def test_shares_kept_as_fractions_become_per_cent():
    assert values("Year,Treatment success\n2019,0.85") == values("Year,Treatment success\n2019,85%")


def test_the_user_settles_what_was_ambiguous():
    text = "A;B;C;D\n19;2019;1,234;1,000\n20;2020;1,198;1,000"
    choices = {"decimal": ",", "roles": {("", 0): "ignore"}, "meanings": {"C": IR, "D": IR}}
    assert values(text, **choices) == {("", IR): {2019: 2.234, 2020: 2.198}}
    assert math.isnan(read(text, **choices).data.series[0].low[0])
