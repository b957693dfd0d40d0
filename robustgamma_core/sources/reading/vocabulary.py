"""What the words in headings mean, in the languages and codes of the weather services."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from robustgamma_core.sources.folding import fold


def loosely(name: str) -> str:
    """The same for names that differ only in case, spacing or punctuation. A number keeps its sign and its point."""
    name = unicodedata.normalize("NFKC", name)
    return re.sub(
        r"(?<=\d)[\s_]+(?=\d)|(?<![^\W\d])[-.,](?=\d)|([\s_.,;:'’\"()&/–-])", _unless_in_number, name
    ).casefold()


def _unless_in_number(match: re.Match[str]) -> str:
    return "" if match[1] else match[0]


_WORD = re.compile(r"(?:[^\W\d_]|[\u0900-\u0963\u0980-\u09e3])+|\d+")  # Indian vowel signs are not letters to `re`.


def words(text: str) -> list[str]:
    """Runs of letters and of digits, also those within camelCase."""
    return _WORD.findall(fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:300])))


def _any_of(listed: str) -> re.Pattern[str]:
    """Matches one of the words. A * stands for any letters."""
    return re.compile("|".join(fold(word).replace("*", r"\w*") for word in listed.split()))


_MONTH_NAMES = """
    january januar janner janvier enero janeiro gennaio januari ocak январь января styczen gener يناير
    february februar fevrier febrero fevereiro febbraio februari pebruari subat февраль февраля luty فبراير
    march marz maerz mrz mars marzo marco maart mrt marts maret mart март марта marzec مارس
    april avril abril aprile nisan апрель апреля kwiecien أبريل
    may mai mayo maio maggio mei maj mayis май мая maig مايو
    june juni juin junio junho giugno haziran июнь июня czerwiec juny يونيو
    july juli juillet julio julho luglio temmuz июль июля lipiec juliol يوليو
    august aout agosto augustus augusti agustus agt ags agustos август августа sierpien أغسطس
    september septembre septiembre setiembre setembro settembre eylul сентябрь сентября wrzesien سبتمبر
    october oktober octobre octubre outubro ottobre ekim октябрь октября pazdziernik أكتوبر
    november novembre noviembre novembro nopember kasim ноябрь ноября listopad نوفمبر
    december dezember decembre diciembre dezembro dicembre desember aralik декабрь декабря grudzien desembre ديسمبر
"""


_SOUTH_ASIAN_MONTHS = """
    जनवरी फरवरी मार्च अप्रैल मई जून जुलाई अगस्त सितंबर अक्टूबर नवंबर दिसंबर
    जानेवारी फेब्रुवारी मार्च एप्रिल मे जून जुलै ऑगस्ट सप्टेंबर ऑक्टोबर नोव्हेंबर डिसेंबर
    জানুয়ারি ফেব্রুয়ারি মার্চ এপ্রিল মে জুন জুলাই আগস্ট সেপ্টেম্বর অক্টোবর নভেম্বর ডিসেম্বর
    jan feb mar apl may jne jly aug spt oct nov dec
"""


def _month_spellings() -> dict[str, int]:
    """Every name, and every abbreviation of three letters or more that fits only one month."""
    fitting: dict[str, set[int]] = {}
    for number, line in enumerate(_MONTH_NAMES.strip().splitlines(), 1):
        for name in fold(line).split():
            for length in range(3, len(name) + 1):
                fitting.setdefault(name[:length], set()).add(number)
    whole = {name: place % 12 + 1 for place, name in enumerate(fold(_SOUTH_ASIAN_MONTHS).split())}
    return {spelling: min(numbers) for spelling, numbers in fitting.items() if len(numbers) == 1} | whole


MONTH_NUMBERS = _month_spellings()
_NUMERALS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


def month_spellings_among(headings: list[str]) -> dict[str, int]:
    """Roman numerals are months only as a full set."""
    roman = set(_NUMERALS) <= {heading.lower().rstrip(".") for heading in headings}
    return {numeral: month for month, numeral in enumerate(_NUMERALS, 1)} if roman else MONTH_NUMBERS


PRECIPITATION = _any_of(
    "precip* prcp prec precp pcp pcpn ppt pptn prectot* *niederschlag* *neerslag* nederbord* nedbor* opad* srazk* "
    "csapadek* sademaara yagis* осадк* опад* *降水* *강수* βροχ*"
)
RAIN = _any_of(
    "rain rains rainfall* rainsum raintotal dailyrain totalrain *regenmenge regen regn pluie* pluvio* lluvia* chuva* "
    "pioggia piogge hujan mua дожд* *雨量* *降雨* *강우* *ฝน* *مطر* *امطار* بارش* वर्षा बारिश पाऊस "
    "पर्जन्यमान বৃষ্টি বৃষ্টিপাত বৃষ্টিপাতের"
)
# These mean rain only when they make up the whole heading.
RAIN_CODE = re.compile(
    r"(mo |ja )?(rr|rrr|r f|tmrf|rs|rsk|rd|rf|r|p|pp|pr|tp|ch|apcp|hpcp|qpcp|tpcp|rre|rfh|drf|prate|chirps|imerg)"
    r"( (1|01|24|10|150|h|hr|i|d|m|y|0|tot|total|sum|cumul|mm|cm|in|inch|inches|day|daily|monthly|annual|"
    r"mes|valor))*|rrr? (0?[36]|12)"
)
AMOUNT = _any_of("value* valor* valeur* valore wert waarde verdi amount* depth obs observed observation* total sum")
# A column about the rain that is not its amount.
ABOUT = _any_of(
    "flag* qc qf qn qa q n qual quali qualit* qualif* qualid* qual*flag qual*code kvalitet* status attribute* "
    "source* remark* note* comment* symbol* code ind indicator max* min minim* highest lowest largest greatest "
    "hoogste hochste* peak extreme* days dias jours tage giorni dagen nb num count counts counter duration duur "
    "dauer duree period hours prob probab* probprec* *prob *cover *type chance anom* normal* departure* dep "
    "deviation percent* pct rank cumulative ytd type tipo form *form error* err uncertainty std sd stdev cv spi "
    "eor cover* median most raindays consistencia completeness 品質* 均質* *情報* *最大* *최다* *日数*"
)
WEATHER = _any_of(
    "temp temper tempert* tempea* tmax tmin tavg tmean tmed tx tn tg tm tt tmk txk tnk tas tasmax tasmin tobs "
    "*temperatur* degc degf snow snowfall snowdepth snwd schnee* neige nieve sneeuw* wind windspeed awnd gust "
    "gusts gustspeed vent viento vento speed direction humid* humed* umid* rh *feuchte pres press* presion slp "
    "mslp sun sunshine insol* solar radia* evap* pet eto et dew* cloud* visibility af frost discharge flow "
    "streamflow runoff caudal vazao level stage wrtr soil yield elev eleva* alt alti altitud* height hohe hoogte "
    "area температур* *気温* *气温*"
)
SUMMARY = _any_of(
    "total* totaal subtotal sum summe suma soma somme gesamt mean average* avg media* moyenne mittel* promedio "
    "max* min minim* std stdev sd cv count normal* annual* ann anual annuel* jumlah итого всего сумма 合計 合计 平均"
)
FILLER = _any_of(
    "mm cm in inch* milli* tenths of the de da do del la der total* sum amount amt depth daily monthly annual* yearly "
    "hourly day month year h hr s d per rate mean average avg observed obs corrected gauge curah diaria mensal "
    "tot ar rel mensual anual c f deg air relative m kg value data actual мм"
)
MISSING = _any_of(
    "na nan nat null none missing miss m mv nd nr ns nv x xx xxx xxxx nodata novalue notavailable sd sr mq lacune "
    "dna nulo falha fehlt div ref value name num inf infinity нд"
)
TRACE = _any_of("t tr tra trace* trc tz traza* ip spur ttu сл")
DRY = _any_of("nil dry norain noprecipitation осадковнет")
# Flagstaff is no flag, and Dewsbury no dew point.
_PLACE_ENDING = re.compile(
    r"(b[eu]rgh?|bury|borough|croft|dale|dorf|ford|ham|hof|staff|(?<!a)ton|town|ville|well|wood)$"
)


class Role(Enum):
    DATE = auto()
    YEAR = auto()
    MONTH = auto()
    DAY = auto()
    DAY_OF_YEAR = auto()
    HOUR = auto()
    MINUTE = auto()
    DEKAD = auto()
    PENTAD = auto()
    WEEK = auto()
    LATITUDE = auto()
    LONGITUDE = auto()
    ELEMENT = auto()
    UNIT = auto()
    STATION_ID = auto()
    STATION_NAME = auto()
    ROW_NUMBER = auto()


TIME_ROLES = (Role.DATE, Role.YEAR, Role.MONTH, Role.DAY, Role.DAY_OF_YEAR, Role.HOUR, Role.MINUTE)
_PLACE = (
    r"(stations?\w*|stn|sta|stat|site|gauge|gage|location|estacao|estacion|stazione|poste?|posto|stasiun|станция|"
    r"sub ?division|sd|division|district|dist|region|basin|catchment|city|town|village|state|province|country|county)"
)
_STATION = _any_of("station* stn sta site gauge gage estacao estacion stazione poste posto stasiun станция")
_AREAS = tuple(
    map(
        _any_of,
        (
            "village town city",
            "district dist county basin catchment",
            "region division subdivision",
            "state province",
            "country",
        ),
    )
)
_NUMBER = r"(id|no|nr|num|number|numero|nummer|code|cod|codigo)"
# Tried in order, on the heading's words without anything in brackets.
_ROLES = {
    Role.DAY_OF_YEAR: r"doy|yday|jday|jd|ddd|day ?of ?(the )?year|julian( day| date)?|dia juliano",
    Role.YEAR: r"((water|hydro\w*|calendar|obs) ?)?(years?|yr|yyyy|yy)|wy|jahr|annee|an|ano|anio|anno|jaar|ar|rok|yil|"
    r"tahun|vuosi|aaaa|jjjj|год|年|年份|년|ano hidrologico|वरष|साल|বছর|সাল",
    Role.MONTH: r"months?( name| no| number)?|mon|mo|mn|mth|mnth|monat|mois|mes|mese|maand|manad|maned|miesiac|ay|"
    r"bulan|kk|месяц|月|月份|월|माह|महीना|মাস",
    Role.DAY: r"day( of month)?|dy|dd|da|tag|jour|jj|dia|giorno|dag|dzien|gun|hari|pv|день|日|일",
    Role.HOUR: r"(hour|hr|hh|hhmm|stunde|heure|hora|ora|uur|час)( (utc|gmt|lst|local|medicao|ending))?",
    Role.MINUTE: r"minutes?|mi|minuto",
    Role.DEKAD: r"dekad|dek|dekade|num decade|dasarian|decendio",
    Role.PENTAD: r"pentad[ae]?( no| number)?",
    Role.WEEK: r"(\w+ )?(week|wk|smw|woche|semaine|semana)( no| number)?",
    Role.DATE: r"(\w+ )*(dates?|datetime|timestamp|datum|fecha|tarih|tanggal|дата|日付|日期|年月日?|날짜|일시|"
    r"दिनांक|तारीख|তারিখ|(yyyy|aaaa|jjjj) ?mm\w*|dd ?mm ?y+|mm ?dd ?y+|year ?month|yearmoda)( \w+)*|data( \w+)?|"
    r"(\w+ )?time( start| utc| lst| stamp)?|zeit\w*|tid|period|dt|ym|ymd|representativt? \w+",
    Role.LATITUDE: r"cpt y|(\w+ )?(lat|lintang|latitude?|latitudine|(geo)?breite|широта)( (n|deg\w*|dd|decimal\w*))*",
    Role.LONGITUDE: r"cpt x|(\w+ )?(lon|bujur|long|lng|longitude?|longitudine|(geo)?lae?nge|долгота)"
    r"( (e|deg\w*|dd|decimal\w*))*",
    Role.ELEMENT: r"(element|elem|parameter|param|parametro|variable|var|data ?type)( (name|code|id))?",
    Role.UNIT: r"units?|einheit|unite|unidade?|enhet|eenheid",
    Role.STATION_ID: rf"(\w+ )*{_PLACE} ?{_NUMBER}|{_NUMBER} (\w+ )?{_PLACE}|(\w+ )?id|id sensore?|wmo|wban|"
    r"code|codigo|indicativo|stationsnummer|stn|지점(번호)?",
    Role.STATION_NAME: rf"({_PLACE} ?)?(name|nama|nom|nome|nombre|naam|namn|navn)"
    rf"( usuel| (\w+ )?{_PLACE})?|{_PLACE}|series|지점명",
    Role.ROW_NUMBER: r"(s|sl|sr|serial|row|record) ?(no|number)|no|nr|n|row|index|system index|unnamed 0|rownames|fid",
}
_ROLE_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}


@lru_cache(maxsize=256)
def role_of(heading: str) -> Role | None:
    """What a column tells about the values, if it is not itself a column of values."""
    if len(heading) > 80:
        return None
    found = words(re.sub(r"[(\[].*", "", heading))
    if len(found) > 7 or has(found, PRECIPITATION) or has(found, RAIN):
        return None
    phrase = " ".join(found)
    return next((role for role, pattern in _ROLE_PATTERNS.items() if pattern.fullmatch(phrase)), None)


def area_rank(heading: str) -> int:
    """0 for a heading that names a station or nothing in particular, and more for each larger kind of area."""
    found = words(heading)
    if has(found, _STATION):
        return 0
    return max((rank for rank, area in enumerate(_AREAS, 1) if any(map(area.fullmatch, found))), default=0)


def has(found: list[str], meaning: re.Pattern[str]) -> bool:
    return any(meaning.fullmatch(word) and not _PLACE_ENDING.search(word) for word in found)


def mentions_rain(text: str) -> bool:
    found = words(text)
    return has(found, PRECIPITATION) or has(found, RAIN)


def is_rain(heading: str) -> bool:
    return mentions_rain(heading) or bool(RAIN_CODE.fullmatch(" ".join(words(re.sub(r"[(\[].*", "", heading)))))


def is_summary(label: str) -> bool:
    """Such as "Total", "Grand Total" or "Mean 1961-90"."""
    found = words(label)
    return len(found) <= 6 and has(found, SUMMARY)
