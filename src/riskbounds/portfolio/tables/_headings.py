"""What a heading suggests of its column. No list is complete, so the values are asked too.

The patterns match whole words, in lower case and without accents.
"""

import re
import unicodedata
from enum import Enum
from functools import lru_cache


class Kind(Enum):
    """What a column may hold, in the words of a message."""

    LOSS = "losses"
    EMPTY = "nothing"
    TEXT = "text"
    MIXED = "numbers and text"
    DATE = "dates"
    INDEX = "row numbers"
    TOTAL = "a total of other columns"
    OVERLAP = "another view of the same losses"
    REFERENCE = "reference numbers"
    TIME = "years, ages or times"
    TERMS = "limits, deductibles, premiums or exposures"
    CODE = "flags or codes"
    COUNT = "counts"
    MEASURE = "a measure other than money lost"
    PRICE = "prices or balances"
    WEIGHT = "probabilities or weights"
    RATE = "rates or shares"
    CURVE = "points of an exceedance curve"
    STATISTIC = "a statistic, such as a mean, a deviation or a maximum"


def _any(words: str) -> re.Pattern[str]:
    """Return a pattern for the words between the spaces; * stands for any letters."""
    return re.compile("|".join(words.replace("*", r"\w*").split()))


TOTALS = re.compile(
    r"(grand |sub-?)?totals?|sum|summe|gesamt|totale|somme|mean|average|mittelwert|"
    r"insgesamt|gesamtsumme|zwischensumme|totaal|totalt|suma|razem|celkem|итого|всего|合计|合計",
    re.IGNORECASE,
)
# These name a total only if the values agree.
SUMS = _any(
    "*total* tot sum *summe gesamt* somme suma all overall aggregate agg combined portfolio"
)

# The last word of a heading that names rows. A weak one can also end the name of a risk.
DATES = _any("dates? *datum fecha datetime timestamp")
NAMES_ROWS = _any("id uuid sampleid sidx nr number rownames? #")
MAY_NAME_ROWS = _any("key no code ref")
YEARS = _any("years? yr *jahr annee ano anno jaar rok ar vuosi season ay uwy год 年 年份")
PARTS_OF_YEARS = _any(
    "quarter qtr month week day quartal monat woche tag trimestre mois semaine jour mes semana dia"
)
PERIODS = _any("period *periode periodo")
TRIALS = _any(
    "scenario szenario escenario run trial sim simulation iteration iter path "
    "reali[sz]ation replicat*"
)
EVENTS = _any("event eventid ereignis* evenement evento")
COUNTERS = _any("time index idx row obs observation")
LETTERS_THAT_COUNT = _any("n t i")
# These number the rows only if they count.
MAY_COUNT = _any("x names lfd zeile ligne fila serial seq sr item case record rec num")

# Money lost, and the lines of business in which it is lost.
LOSSES = _any(
    "loss *losses paid payments? payouts? incurred indemnity expenses? u?alae costs? damages? "
    "severity *schaden *schaeden *zahlung *zahlungen *aufwand *kosten *verluste? pertes? couts? "
    "charges? indemnites? frais perdidas? pagos? pagado gastos? costes? danni? perdit[ae] schade "
    "reserves? outstanding ibnr fees? legal defen[cs]e medical"
)
# Beside a column that has only such words, one that is called otherwise is hardly another loss.
THE_LOSS = _any(
    "loss losses paid payment payout incurred indemnity damage severity schaden zahlung verlust "
    "perte cout perdida schade amount amt claims? betrag montant importe importo monto bedrag"
)
PERCENT = re.compile(r"%|pct|per ?cent|prozent", re.IGNORECASE)
TIMES = _any("t time")
CLAIMS = _any("claims?")
AMOUNTS = _any("amounts? amt claims? betrag montant importe importo monto bedrag")
LINES = _any(
    "(?:risk|line|loss)\\d+ mortality longevity lapse disability morbidity "
    "risks? fire motor auto liab liability property casualty marine cargo aviation credit cyber "
    "fraud theft flood storm windstorm hail quake earthquake cat health life market equity bonds? "
    "fx operational buildings? contents engineering feuer kfz haftpflicht sturm incendie incendio"
)
GAINS = _any(
    "profits? pnl pl gains? returns? ret earnings income results? *gewinne? *renditen? *ertrag "
    "*ergebnis rendements? resultats? benefices? ganancias? rendimientos? rendiment[oi] winst"
)
MEANS = _any("mean average avg expected mittel* erwartungswert moyenne media promedio")
PROBABILITIES = _any("p pr prob* likelihood chance *wahrscheinlichkeit rates? freq*")
DEVELOPMENT = _any("development dev devyear abwicklung* developpement")
HOW_MANY = _any("n number num obs observations?")
FREQUENCIES = _any("freq frequency haufigkeit frequence frecuencia rate counts? anzahl nombre")
RISK_NAMES = _any(
    "lines? lob risks? perils? segment class branch business portfolio book desk unit product "
    "summary summaryid variable sparte risiko gefahr branche risque ramo riesgo rischio"
)
# The same event or period is stated once for each value of such a column.
SAMPLES = _any("sampleid sidx sampleno sample")
VARIANTS = _any("sampletype quantile percentile epcalc eptype perspective perspcode")
FLAGS = _any("flag indicator status dummy gender sex")
CURRENCIES = _any("currency ccy curr wahrung devise moneda valuta")
ADJUSTED = _any("real adj adjusted indexed inflated normali[sz]ed trended discounted capped")
# Two of these words in a table, one of each side, state the same loss twice.
VIEWS = (
    (_any("gross brutto brut bruto"), _any("net netto neto ceded retained")),
    (_any("gu gul groundup economic"), _any("gross net insured il")),
    (_any("incurred ultimate reported *aufwand"), _any("paid *zahlung* initial")),
    (_any("nominal original"), ADJUSTED),
)
# In these, such a word describes what was taken off a loss: "loss net of deductible".
_LINKS = _any("of per after before above below over within by to nach vor apres avant")

# For each kind, the words that tell it wherever they stand, and those that do so only at the end.
_KINDS = {
    Kind.CURVE: ("returnperiod exceedance aep oep wiederkehr* jahrlichkeit", "rp ep cdf"),
    Kind.WEIGHT: (
        "prob probability probabilities likelihood chance *wahrscheinlichkeit probabilit* "
        "probabilidad* *weights? wgt gewicht* poids ponderation peso",
        "p w wt pr",
    ),
    Kind.STATISTIC: (
        "mean average avg median expected aal sd stdev* stddev* sdev* std deviation variance cv "
        "max maximum minimum quantile percentile stderr mittel* *abweichung erwartungswert "
        "streuung moyenne ecart media promedio desviacion maxim[oa] minim[oa]",
        "low high min var tvar sigma mu p[159][059]+ q[159][059]+",
    ),
    Kind.TERMS: (
        "limits? *limit deductibles? ded retention attachment premiums? prem exposures? expo tiv "
        "suminsured payroll turnover revenue notional ead selbstbe* *prae?mien? *beitrag "
        "versicherungssumme deckungs* franchise plafond exposi[tc]ion assuree? asegurad[oa] "
        "gwp nwp nep gpw npw gnpi "
        "deducible franquicia limite massimale franchigia premio premie",
        "cover coverage (?:bc)?cov loan (?:exp|insured)value wages? salary "
        "excess si exp deckung prime prima capital garantie cobertura",
    ),
    Kind.COUNT: (
        "counts? cnt anzahl* *anzahl nombre nb aantal num[cp]* nclaims freq frequency haufigkeit",
        "policies holders deaths fatalities injuries population employees",
    ),
    Kind.REFERENCE: (
        "*nummer numero *code zip postal plz siret iban id",
        "contract policy file account reference customer client member invoice num vertrag police "
        "akte dossier contrat contrato poliza expediente polizza polis [a-z]{3,}(?:no|nr|id)",
    ),
    Kind.TIME: (
        "age agecat alter edad eta leeftijd hours? stunden? heures? horas? minutes? duration dauer "
        "duree tenure delay development",
        "years? months? weeks? days? time lag dev origin jahre? monate? tage annee ano",
    ),
    Kind.CODE: (
        "sampletype epcalc eptype "
        "flag indicator status dummy gender sex geschlecht sexe statut estado is has",
        "open closed type class category cat group zone region state area district grade rating "
        "band level offen typ klasse ouvert tipo",
    ),
    Kind.RATE: ("ratio lgd pd *quote taux tasa", "rates? share factor pct percent percentage"),
    Kind.MEASURE: (
        "latitude longitude magnitude temperature pressure speed mph kmh mileage score bmi",
        "elevation lat lon lng depth distance km",
    ),
    Kind.PRICE: ("price prices closing preis kurs prix precio", "close volume balance nav"),
}
_PATTERNS = {kind: (_any(anywhere), _any(last)) for kind, (anywhere, last) in _KINDS.items()}
_PHRASES = re.compile(
    r"\b(?:p ?(?:&|and|/) ?l|return period|sum insured|insured (?:sum|value|amount)|ground up|"
    r"number of|no of|sample (?:id|no|type)|ep (?:calc|type)|persp code)\b"
)
# Where words meet in a heading of one letter case, such as PERIODID or simyear.
_RUN_TOGETHER = re.compile(
    r"(?:(?<=period)|(?<=year)|(?<=event)|(?<=trial)|(?<=scenario)|(?<=\bsim))(?=(?:id|no|nr|num)\b)|"
    r"(?:(?<=\bsim)|(?<=loss)|(?<=accident)|(?<=policy))(?=year)|(?<=period)(?=weight)"
)
_JOINED = {"number of": "count", "no of": "count"}


@lru_cache(maxsize=2**15)
def words_of(heading: str) -> tuple[str, ...]:
    """Return the words of a heading, without a unit in brackets or a currency."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", heading[:200])
    plain = unicodedata.normalize("NFKD", spaced.replace("PnL", "pnl").replace("Pn L", "pnl"))
    plain = "".join(c for c in plain.lower() if not unicodedata.combining(c))
    plain = "pct" if plain.strip() == "%" else plain
    plain = re.sub(r"\(.*\)|\[.*\]|^unnamed: 0$|^\.\.\.1$", "", plain)
    plain = _PHRASES.sub(_joined, re.sub(r"[\s_.-]+", " ", plain))
    words = re.findall(r"[^\W_]+|#", _RUN_TOGETHER.sub(" ", plain))
    return tuple([word for word in words if word not in ("eur", "usd", "gbp", "chf")] or words)


def _joined(phrase: re.Match[str]) -> str:
    if phrase[0].startswith("insured"):
        return "suminsured"
    if re.fullmatch(r"p.*l", phrase[0]):
        return "pnl"
    return _JOINED.get(phrase[0]) or phrase[0].replace(" ", "")


def is_code(heading: str) -> bool:
    """Return whether a heading is a letter or two capitals, as one of a series of risks may be."""
    return heading.isalpha() and (len(heading) == 1 or (len(heading) == 2 and heading.isupper()))


def says(heading: str, *patterns: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(word) for pattern in patterns for word in words_of(heading))


def ends_in(heading: str, *patterns: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(word) for pattern in patterns for word in words_of(heading)[-1:])


def is_only(heading: str, *patterns: re.Pattern[str]) -> bool:
    words = words_of(heading)
    return bool(words) and all(any(p.fullmatch(word) for p in patterns) for word in words)


def names_losses(heading: str) -> bool:
    return says(heading, LOSSES, LINES, GAINS)


def suggested(heading: str) -> list[tuple[Kind, bool]]:
    """Return the kinds other than losses that a heading suggests, and whether it does so firmly."""
    words = words_of(heading)
    links = [at for at, word in enumerate(words) if _LINKS.fullmatch(word)]
    if links and names_losses(" ".join(words[: links[0]])):
        words = words[: links[0]]
    found = []
    if (
        len(words) > 1
        and words[-1] in ("value", "amount")
        and not says(heading, LOSSES, CLAIMS, GAINS)
    ):
        # The value of a building is an exposure, and a loan amount is a loan.
        found += [(Kind.TERMS, True)] * (words[-1] == "value")
        words = words[:-1]
    for kind, (anywhere, last) in _PATTERNS.items():
        if words and (anywhere.fullmatch(words[-1]) or last.fullmatch(words[-1])):
            # "Fire cover" and "motor excess" may well be losses, but "loss ratio" is none.
            weak = names_losses(heading) and not anywhere.fullmatch(words[-1])
            found.append((kind, not weak))
        elif any(map(anywhere.fullmatch, words)) and not ends_in(heading, _any("risks?")):
            found.append((kind, kind is Kind.STATISTIC or not says(heading, LOSSES)))
    return found
