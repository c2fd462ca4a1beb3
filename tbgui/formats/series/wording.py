"""What the words of a heading, a row's label or a title say, in English, French, Spanish and Portuguese."""

import re
from dataclasses import dataclass
from functools import lru_cache

from tbgui.calibration.places import fold

COUNTED = ("incidence", "deaths", "notifications", "prevalence")  # each is also a rate
PERCENTAGES = ("bcg_coverage", "treatment_success", "hiv_share")


def _any(words: str) -> re.Pattern[str]:
    """A pattern for any of these words or phrases, in folded text. `_` joins the words of a phrase."""
    return re.compile(rf"\b(?:{'|'.join(words.split()).replace('_', ' ')})\b")


_PER = "(?:per|pour|por|par|p|cada|por_cada)_"
_PEOPLE = r"(?:_(?:de_|d_)?(?:pop\w*|people|persons?|personn\w+|personas|pessoas|inhabitants|hab\w*))?"
_RATES = {  # and what makes each a rate per 100,000
    1.0: _any(rf"(?:{_PER}|x_?)?(?:100_?000|100_?k|100_mil|1e5|lakh|cent_mille|c[ie]+[mn]_mil){_PEOPLE}"),
    10.0: _any(rf"{_PER}10_?(?:000|k|mil){_PEOPLE}"),
    0.1: _any(rf"{_PER}(?:1_)?(?:million|millon|milhao|1_?000_?000){_PEOPLE}"),
    100.0: _any(rf"{_PER}(?:1_?000|thousand|mille|mil){_PEOPLE}"),
}
_SCALES = {
    1e6: _any("millions? millon(?:es)? milhoes mn"),
    1e3: _any("thousands? milliers? miles milhares millares mil x?_?1_?000s? 000s?"),
}
_WHOLE = _any(
    r"(?:new|nouveaux?|nuevos|novos)_(?:cas\w*_)?(?:(?:and|et|y|e)_)?"
    r"""(?:relapses?|rechutes?|recaidas?|recidivas?)
    all_forms toutes_(?:les_)?formes(?:_confondues)? todas_(?:las_|as_)?formas both_sexes btsx wuenic
    (?:incl\w*|y_compris)_(?:\w+_){0,2}(?:hiv|vih)(?:_positive)? all_ages tota(?:l|ls|le|les|ux|is)
    subtotal all tous toutes todos todas ambos ensemble both overall sum somme suma soma"""
)
_FAMILIES = {
    "bcg_coverage": _any("bcg"),
    "treatment_success": _any(r"success\w* succes reussite exitos?o? sucesso tsr"),
    "life_expectancy": _any(r"life_expectancy(?:_at_birth)? (?:esperan[cz][ea]|expectativa)_de_vi(?:e|da)"),
    "birth_rate": _any(r"birth_rate(?:_crude)? crude_birth_rate (?:brut[ea]?_de_)?natali[td]\w+"),
    "deaths": _any(
        r"deaths? died mortalit[ye] mortalidade? deces morts muertes? mortes? obitos? defunci\w+ fallecid\w+"
    ),
    "notifications": _any(r"notif\w* cnr"),
    "incidence": _any(r"inciden\w+"),
    "prevalence": _any(r"prevalen\w+"),
    "population": _any("populations? pop poblacion populacao habitante?s inhabitants"),
}
_CASES = _any("cases? cas casos? patients? pacientes malades doentes")
_REPORTED = _any(
    r"reported registered diagnos\w+ detected declar\w+ enregistr\w+ depist\w+ detect[ea]\w+ signal\w+ "
    r"registrad\w+ reportad\w+ registad\w+"
)
_ESTIMATED = _any(r"estim\w+")
_HIV = _any("hiv vih tbhiv")
_PERCENT = _any(r"percent\w* per_cent pct prct pourcent\w* porcent\w+ proportion proporc\w+ share part")
_RATE = _any("rates? taux tasas? taxas? coeficiente cnr")
_COUNT = _any("numbers? nombres? numeros? num nb nbre n no count counts absolute effectifs? cantidad")
_TB = _any(r"tb tbc tuberculos\w+")
SEXES = (
    _any("males? men m hommes? masculino?s? hombres? homens varones h"),
    _any("females? women f femmes? feminino?s? femenino mujer(?:es)? mulher(?:es)? fmle"),
)
OTHER_DISEASES = _any(
    "malaria paludisme? paludismo cholera colera measles rougeole dengue covid leprosy lepre"
)
# Words that make a figure a part of the whole, or something else altogether.
_NARROWING = _any(
    r"""mdr xdr rr dr mr resist\w+ multidrug child\w* enfants? ninos criancas pa?ediatri\w+ adult\w* infant\w*
    under aged ans anos \d+_\d+_years \w*pulmona\w+ ptb eptb tpb tep smear frottis bacteriolog\w+ clinic\w+
    relapses? rechutes? recaidas? recidivas? retreat\w+ retrait\w+ previously presum\w+ suspect\w* sospech\w+
    suspeit\w+ test\w* screen\w* contacts? prison\w* urban\w* urbain\w* rural\w* private prive\w* public\w*
    targets? cibles? objecti\w+ metas? expected attendus? esperad\w+ projected forecast change growth
    variation variacion variacao croissance ratio fatality letali\w+ detection cumul\w+ acumul\w+ average
    mean moyenne promedio media crude maternal density doses excl\w+ hors sans negati\w+ among parmi latent\w*
    missed missing lost cured failed art arv tarv status statut unknown ignorado foreign budget cost"""
)
_NEUTRAL = _any(
    r"""of the in and per for at by with a de des du d l la le les en et par pour au avec del el los las y por
    con do da dos das em e com new nouveaux? nouvelles nuevos? novos? values? valeurs? valor(?:es)? numeric
    best point central data donnees datos dados result\w* annual\w* annuel\w* anual yearly years? annees? an
    ano mid midyear monthly quarterly national\w* nacional people persons? personnes personas pessoas
    coverage couverture cobertura vaccin\w* vacun\w+ vacin\w+ immuni\w+ treatment traitement tratam\w+
    therapeutique who oms due confirmed confirm[ea]\w+ active naissance nacer nascer resident\w* obs
    historical"""
)
_BOUNDS = {
    "low": _any(r"lo low lower lb lcl lci ll min minimum inf inferieure? inferior basse? baj[oa] baix[oa]"),
    "high": _any(r"hi high upper ub ucl uci ul max maximum sup superieure? superior haute? alt[oa]"),
}
_INTERVAL = _any(
    r"ci ui ic ic95 ci95 95(?:_percent)? interval\w* range bounds? bornes? limites? limit confi\w+ "
    "uncertainty incertitude fourchette"
)
_TOTAL_ROW = re.compile(r"(grand |sub ?|sous )?tota(l|ls|les|ux|is)\b.*|.* total|all|tous|todos|ensemble|sum")

_HEADING_WORDS = {
    "code": r"iso ?[23]?( code)?|code( iso ?3?| pays)?|country (iso3 )?code|codigo( iso)?|iso alpha ?[23]",
    "year": r"(\w+ )?(years?|yr|annees?|an|anos?|anio|exercice)( (de |of |do |da |del )?\w+)?",
    "month": r"(\w+ )?(months?|mois|mes|meses)( (de |of |do |da |del )?\w+)?",
    "quarter": r"(\w+ )?(quarters?|qtr|trimestres?|trim)( \w+)?",
    "half": "semestre|semester|half",
    "week": r"(epi )?(weeks?|semaines?|semanas?)( \w+)?",
    "date": r"(\w+ )?(dates?|fecha|period[eo]?s?|time)( ?(id|name|code))?",
    "indicator": r"(indicators?|indicateurs?|indicador(es)?|series|serie|variable|measure|"
    r"mesure|metric|vaccine|antigen|data ?(element)?|donnees|dx|item)( ?(name|code|id))?",
    "detail": r"units?|unite|unidade?|sex[eo]?|gender|genre|genero|age( groups?)?|"
    r"(groupe|tranche) d age|edad|"
    r"idade|faixa etaria|grupo de edad|(\w+ )?(type|tipo|categor(y|ie|ia))( de \w+| of \w+)?|"
    r"forme?s?|forma|disease|maladie|sector|secteur|statistic|bound|dim[123]|category option combo",
    "province": r"(name of |nom (de la |du ))?(health )?(provinces?|provincias?|states?|etats?|estados?|uf|"
    r"districts?|distritos?|county|counties|departe?a?ment[o]?s?|municip\w+|prefectures?|lga|woreda|commune|"
    r"wilaya|oblast|city|ville)( \w+){0,2}",
    "place": r"(name of |nom (de la |du )|who |health )?(country|countries|pays|pais|paises|entity|location|"
    r"place|lieu|lugar|local|areas?|regions?|regiao|zones?|zona|territor\w+|facility|site|cname|geography|"
    r"organi[sz]ation ?unit|org ?unit|ou)( ?name| \w+){0,3}|name|nom|nome",
    "note": r"(foot)?notes?|notas?|comments?|comment\w+|comentarios?|remarks?|remarques?|observa\w+|obs|"
    r"status|statut|source|fuente|fonte|flag",
}
_HEADINGS = {role: re.compile(pattern) for role, pattern in _HEADING_WORDS.items()}
SUBNATIONAL = _any(
    r"states? provinc\w+ districts? distrito county region regiao estado uf "
    r"municip\w+ city hospital departe?a?mento?"
)


@dataclass(frozen=True)
class Wording:
    family: str = ""  # an indicator, less any `_per_100k`
    weak: bool = False  # just “cases”, which may be notified or estimated
    rate: float = 0.0  # what makes it a rate per 100,000, or 0 if it is not said to be a rate
    count: bool = False
    scale: float = 1.0
    whole: bool = False  # “total”, “all forms”
    narrowed: bool = False  # “children”, “target”, “drug-resistant”
    foreign: bool = False  # it has words that are not known here
    about_tb: bool = False

    @property
    def neutral(self) -> bool:
        """Such as “Value” or “Total”: it leaves the indicator to be named elsewhere."""
        return not (self.family or self.narrowed or self.foreign)


def _words(text: str) -> str:
    text = (
        re.sub(r"[*†‡¹²³⁴⁵ᵃᵇᶜ]|\([a-e1-9]\)", "", text).replace("%", " percent ").replace("‰", " per 1000 ")
    )
    return fold(re.sub(r"/\s*(?=10)", " per ", re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]|10)", " ", text)))


@lru_cache(maxsize=20_000)
def describe(text: str) -> Wording:
    words = _words(text)

    def take(pattern: re.Pattern[str]) -> bool:
        nonlocal words
        words, found = pattern.subn("|", words)
        return found > 0

    rate = next((factor for factor, pattern in _RATES.items() if take(pattern)), 0.0)
    scale = next((factor for factor, pattern in _SCALES.items() if take(pattern)), 1.0)
    has_cases = bool(_CASES.search(words))
    whole, about_tb = take(_WHOLE), take(_TB)
    as_rate = bool(_RATE.search(words))
    families = [family for family, pattern in _FAMILIES.items() if take(pattern)]
    cases, reported, estimated, hiv, percent = map(take, (_CASES, _REPORTED, _ESTIMATED, _HIV, _PERCENT))
    cases, count = cases or has_cases, take(_COUNT)
    take(_RATE)
    is_share = (percent and families in ([], ["incidence"])) or families == ["prevalence"]
    if hiv and is_share and (cases or about_tb or not families):
        families, hiv = ["hiv_share"], False
        take(_any(r"positi\w+ among parmi entre co_?infec\w+ who are qui sont"))
    if len(families) > 1 and "population" in families:
        families.remove("population")
    if len(families) > 1 and "notifications" in families and families[0] != "treatment_success":
        families = ["deaths"] if "deaths" in families and not cases else ["notifications", *families[2:]]
        families += ["deaths"] if re.search(_FAMILIES["deaths"], _words(text)) and cases else []
    family = families[0] if families else ""
    weak = not family and cases and not (reported or estimated)
    if not family and (cases or (reported and about_tb)):
        family = "incidence" if estimated else "notifications"
    narrowed = (
        len(families) > 1
        or hiv
        or (percent and family in (*COUNTED, "population"))
        or (count and family in PERCENTAGES and not percent)
        or (cases and family in ("deaths", "population"))
        or any([take(pattern) for pattern in (_NARROWING, OTHER_DISEASES, *SEXES)])  # noqa: C419
    )
    take(_NEUTRAL)
    foreign = bool(re.search(r"\w", words)) or (percent and not family)
    rate = rate or (100.0 if family == "birth_rate" else float(as_rate))
    return Wording(family, weak, rate, count and not rate, scale, whole, narrowed, foreign, about_tb)


def split_bound(text: str) -> tuple[str, str]:
    """`low`, `high`, `interval` or `value`, and the other words: “Incidence, lower bound” leaves one."""
    words = _words(text)
    sides = [side for side, pattern in _BOUNDS.items() if pattern.search(words)]
    rest = " ".join(_INTERVAL.sub(" ", _BOUNDS["low"].sub(" ", _BOUNDS["high"].sub(" ", words))).split())
    if len(sides) == 1:
        return sides[0], rest
    return ("interval", rest) if sides or _INTERVAL.search(words) else ("value", words)


def without_sex(text: str) -> tuple[int | None, str]:
    words = _words(text)
    found = [index for index, pattern in enumerate(SEXES) if pattern.search(words)]
    return (found[0], " ".join(SEXES[found[0]].sub(" ", words).split())) if len(found) == 1 else (None, words)


def heading_role(text: str) -> str:
    """What kind of column a heading announces, such as `year` or `place`, or ""."""
    words = _words(text)
    if describe(text).family:
        return ""
    return next((role for role, pattern in _HEADINGS.items() if pattern.fullmatch(words)), "")


def is_total(text: str) -> bool:
    return bool(_TOTAL_ROW.fullmatch(fold(text)))
