"""The vocabulary of each known source: how it is recognised, its codes, and its columns' roles."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from tbgui.i18n import mark

# WHO's variable names, from its data dictionary. They are met in other publishers' files too.
CODES = {
    "e_pop_num": "population",
    "e_inc_num": "incidence",
    "e_inc_100k": "incidence_per_100k",
    "e_mort_num": "deaths",
    "e_mort_100k": "deaths_per_100k",
    "e_prev_num": "prevalence",
    "e_prev_100k": "prevalence_per_100k",
    "e_tbhiv_prct": "hiv_share",
    "c_newinc": "notifications",
    "c_newinc_100k": "notifications_per_100k",
    "c_new_tsr": "treatment_success",
    # The Global Health Observatory and the World Bank
    "mdg_0000000020": "incidence_per_100k",
    "sh.tbs.incd": "incidence_per_100k",
    "sh_tbs_incd": "incidence_per_100k",
    "sh.tbs.cure.zs": "treatment_success",
    "sh.imm.ibcg": "bcg_coverage",
    "sp.pop.totl": "population",
    "sp.dyn.cbrt.in": "birth_rate",
    "sp.dyn.le00.in": "life_expectancy",
    "sh.tbs.mort": "",  # it leaves out people with HIV
}
# Older editions give deaths only in two parts: without HIV, and with it.
PARTS = {
    "deaths": ("e_mort_exc_tbhiv_num", "e_mort_tbhiv_num"),
    "deaths_per_100k": ("e_mort_exc_tbhiv_100k", "e_mort_tbhiv_100k"),
}


@dataclass(frozen=True)
class Publisher:
    """Headings are folded. With `only_codes`, a column that has no known code is not guessed at."""

    credit: str
    signs: tuple[str, ...]  # headings that its files all have
    roles: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    only_codes: bool = False
    only_roles: bool = False  # any other column is ignored
    provisional: bool = False


_WHO_ROLES = dict.fromkeys(("iso2", "iso numeric", "g whoregion", "report frequency"), "ignore")
_WHO = mark("World Health Organization, global tuberculosis database")
_GHO = mark("World Health Organization, Global Health Observatory")
_WORLD_BANK = mark("World Bank, World Development Indicators")
_WUENIC = mark("WHO and UNICEF, estimates of national immunisation coverage")


def _roles(**headings: str) -> dict[str, str]:
    return {heading: role for role, names in headings.items() for heading in names.split("|")}


PUBLISHERS = (
    Publisher(
        mark("World Health Organization, provisional tuberculosis notifications"),
        ("iso3", "report frequency"),
        _WHO_ROLES | {"report coverage": "coverage"},
        {"": "notifications"},
        only_codes=True,
        provisional=True,
    ),
    Publisher(_WHO, ("iso3", "iso numeric"), _WHO_ROLES, only_codes=True),
    Publisher(_WHO, ("g whoregion", "country"), _WHO_ROLES, only_codes=True),
    Publisher(_WHO, ("e inc 100k", "e pop num"), only_codes=True),
    Publisher(
        _GHO,
        ("indicatorcode", "factvaluenumeric"),
        _roles(
            indicator="indicatorcode|indicator|dim1|dim2|dim3",
            code="spatialdimvaluecode",
            place="location",
            period="period",
            value="factvaluenumeric",
            low="factvaluenumericlow",
            high="factvaluenumerichigh",
            qualifier="factvaluenumericprefix",
        ),
        only_roles=True,
    ),
    Publisher(
        _GHO,
        ("indicatorcode", "spatialdim", "numericvalue"),
        _roles(
            indicator="indicatorcode|dim1",
            code="spatialdim",
            period="timedim",
            value="numericvalue",
            low="low",
            high="high",
        ),
        only_roles=True,
    ),
    Publisher(
        _GHO,
        ("gho code", "numeric"),
        _roles(
            indicator="gho code|gho display|sex display",
            code="country code",
            place="country display",
            period="year code|year display",
            value="numeric",
            low="low",
            high="high",
        ),
        only_roles=True,
    ),
    Publisher(_WORLD_BANK, ("country name", "country code", "indicator code")),
    Publisher(_WORLD_BANK, ("country name", "country code", "series code")),
    Publisher(
        mark("Our World in Data"),
        ("entity", "year", "estimated incidence of all forms of tuberculosis"),
        labels={"estimated incidence of all forms of tuberculosis": "incidence_per_100k"},
    ),
    Publisher(mark("Our World in Data"), ("entity", "code", "year")),
    Publisher(_WUENIC, ("cname", "iso code", "vaccine")),
    Publisher(_WUENIC, ("unicef region", "iso3", "vaccine")),
)


def publisher_of(headings: Collection[str]) -> Publisher | None:
    return next((known for known in PUBLISHERS if all(sign in headings for sign in known.signs)), None)


def coded_indicator(label: str) -> str | None:
    """The indicator whose code is in `label`; "" for a code that is known and is none of ours."""
    words = (word.removeprefix("tb_") for word in re.findall(r"[\w.]+", label.lower()))
    return next((CODES[word] for word in (label.lower().replace(" ", "_"), *words) if word in CODES), None)
