"""What the names of columns, and marks in them, usually mean."""

import re
import unicodedata
from functools import lru_cache


def _set(text: str) -> frozenset[str]:
    return frozenset(unicodedata.normalize("NFKC", text).casefold().split())


LONGITUDE = _set("lon long lng longitude longitud längengrad laengengrad pituusaste 経度 经度 경도")
LATITUDE = _set("lat latitude latitud breitengrad leveysaste 緯度 纬度 위도")
EASTING = _set("x easting eastings east xcoord xcoordinate xkoord rechtswert x座標 x좌표 xmin minx")
NORTHING = _set(
    "y northing northings north ycoord ycoordinate ykoord hochwert y座標 y좌표 ymin miny"
)
ROW = _set("row rows zeile rivi 行")
COLUMN = _set("col cols column spalte sarake 列")
CORNER = _set("ll llc sw xmin minx ymin miny min left bottom")

# The empty unit is for names that only say "time".
TIME_UNITS = {
    "year": _set("year years yr yyyy jahr vuosi année annee año ano anno jaar år 年 年度 연도 년"),
    "quarter": _set("quarter qtr quartal"),
    "month": _set("month months mon monat kuukausi mois mes mese maand månad 月 월"),
    "week": _set("week weeks wk woche viikko semaine semana 週"),
    "weekday": _set("weekday dow dayofweek wochentag 曜日"),
    "day": _set("day days dd doy päivä jour dia día dag 日 일"),
    "hour": _set(
        "hour hours hr hrs hh h stunde uhr tunti klo heure hora ora uur 時 時間 時間帯 시 시간대 "
        "시간대구분"
    ),
    "minute": _set("minute minutes minuutti minuto 分"),
    "second": _set("second seconds sec secs 秒"),
    "step": _set("step timestep frame snapshot slot timeslot tick epoch"),
    "band": _set("band"),
    "date": _set(
        "date datum fecha pvm päivämäärä ymd yyyymmdd 日付 年月日 年月 日期 날짜 일자 기준일 "
        "기준일id"
    ),
    "": _set(
        "time t datetime timestamp ts dt when period zeit uhrzeit zeitpunkt aika kellonaika temps "
        "tiempo periodo période periode perioden tijd tid 時刻 日時 时间 시간 일시"
    ),
}
_TIME_FILLERS = _set(
    "of the utc gmt local start begin end from to id no nr num number index idx in"
)

COUNT = _set(
    "count counts cnt n population pop people persons value val total tot inhabitants residents "
    "einwohner bevölkerung anzahl asukkaita väestö määrä lkm habitants población poblacion "
    "befolkning inwoners aantal 人口 人数 滞在人口 인구 인구수 생활인구 총생활인구수"
)
# These go with anything: "n_antennas" and "total_area" are not counts of people.
_VAGUE = _set("count counts cnt n value val total tot")
_RATIOS = _set("density share rate pct percent ratio change growth")
BOOKKEEPING = _set(
    "update updated edit edited created modified extracted exported published loaded processed"
)
OTHER_COUNT = _set(
    "visitors visits users devices subscribers workers jobs employees students tourists households "
    "dwellings male males female females men women adults children trips calls vehicles cars "
    "passengers pedestrians cases deaths births abundance density daytime nighttime arrivals "
    "departures inflow outflow estimate weight 世帯 世帯数 男 女"
)
ID = _set(
    "id ids code codes cd key fid gid oid objectid uid index idx nro nr no cell zone tract geoid "
    "fips zip postcode mesh grid grd h3 hex name unnamed tunnus koodi"
)
TRACK = _set(
    "id uid track trajectory individual animal bird tag user person device vehicle vessel ship "
    "mmsi taxi agent subject object identifier imsi"
)
MEASURE = _set(
    "area length leng perimeter km2 sqkm width height elevation altitude alt speed heading course "
    "accuracy temperature temp flag type level resolution res epsg srid left right top bottom"
)
_ID_ENDING = re.compile(r"(?<!val)(?<!cov)id$|code$|flag$|コード|番号|メッシュ|코드")

_TOTAL = re.compile(
    r"((grand|sub)[ -]?)?totals?\b.*|sum|summe|summa|all( \w+)?|overall|gesamt\w*|insgesamt|"
    r"yhteensä|totale|totaal|totalt|合計|総計|総数|計|总计|合计|합계|총계|전체|계"
)
_MISSING = _set(
    "na n/a n.a. n.a nan null none nil nodata missing unknown suppressed confidential masked x c s "
    "nd n.d. k.a. #n/a #na <na> nat \\n 秘匿"
)
_SUPPRESSED = re.compile(r"[^\w]*|[<≤]=? ?\d+|\[\w\]|no data")


def folded(text: str) -> str:
    """`text` without differences of letter case, width and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())


@lru_cache(maxsize=4096)
def words(name: str) -> frozenset[str]:
    """The words of a name, however they are joined.

    >>> sorted(words("BaseDateTime (UTC)"))
    ['base', 'date', 'time', 'utc']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return frozenset(re.findall(r"[^\W_]+", folded(spaced)))


def says(name: str, vocabulary: frozenset[str]) -> bool:
    """Whether a name has one of these words."""
    return bool(words(name) & vocabulary) or folded(name) in vocabulary


def names_a_count(name: str) -> bool:
    """Whether a name leaves no doubt: "count" and "resident_population", but not "pop_change"."""
    own = words(name)
    sure = own <= COUNT | OTHER_COUNT or bool(own & (COUNT - _VAGUE))
    return sure and bool(own & COUNT) and not own & (_RATIOS | MEASURE)


def is_id(name: str) -> bool:
    return says(name, ID) or bool(_ID_ENDING.search(folded(name)))


def time_unit(name: str, strict: bool = True) -> str | None:
    """The unit of time that a name speaks of, "" for plain time, or None.

    When `strict`, the name may speak of nothing else: "day type" and "travel time" are not times.
    """
    own = words(name) - _TIME_FILLERS
    units = [unit for unit, known in TIME_UNITS.items() if own & known]
    if not units or (strict and own.difference(*TIME_UNITS.values())):
        return None
    if "of" in words(name):  # "hour of day" counts hours, and "time of day" does too.
        if units == ["week", "day"]:
            return "weekday"
        return "hour" if units == ["day", ""] else units[-1]
    return units[0]


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(folded(text).strip(":*. ")))


def is_missing(text: str) -> bool:
    """Whether `text` is blank, or a mark for a value that is missing or suppressed."""
    text = folded(text)
    return text in _MISSING or bool(_SUPPRESSED.fullmatch(text))


def informative(texts: list[str]) -> list[str]:
    """`texts` without blanks, marks and the labels of totals."""
    return [t for t in texts if t[:1].isdigit() or not (is_missing(t) or is_total(t))]
