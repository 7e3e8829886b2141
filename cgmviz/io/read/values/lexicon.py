"""The words that files use for places, times and counts, in the languages that we have met."""

import re
import unicodedata


def _set(text: str) -> frozenset[str]:
    return frozenset(unicodedata.normalize("NFKC", text).casefold().split())


LONGITUDE = _set(
    "lon long lng longitude longitud longitudine längengrad laengengrad lengtegraad lengdegrad "
    "længdegrad pituusaste długość dlugosc hosszúság boylam bujur долгота 経度 经度 經度 경도"
)
LATITUDE = _set(
    "lat latitude latitud latitudine breitengrad breedtegraad breddegrad leveysaste szerokość "
    "szerokosc szélesség enlem lintang широта 緯度 纬度 위도"
)
EASTING = _set("x easting eastings east xcoord xcoordinate xkoord rechtswert x座標 x좌표 xmin minx")
NORTHING = _set(
    "y northing northings north ycoord ycoordinate ykoord hochwert y座標 y좌표 ymin miny"
)
ROW = _set("row rows zeile rivi 行")
COLUMN = _set("col cols column spalte sarake 列")
CORNER = _set("ll llc sw xmin minx ymin miny min left bottom")
POSITION = _set(
    "coordinates coordinate coords coord location loc position pos point centroid centre center "
    "lonlat latlon latlng lnglat xy cp bbox bounds extent"
)

# From coarse to fine. The empty unit is for names that only say "time".
TIME_UNITS = {
    "year": _set(
        "year years yr yy yyyy jahr vuosi année annee año ano anio anno jaar år aar aasta gads "
        "metai rok leto év yıl yil tahun год рік έτος 年 年度 年份 연도 년 년도"
    ),
    "quarter": _set("quarter qtr quartal kvartal kwartaal trimestre"),
    "month": _set(
        "month months mon monat kuukausi mois mes mês mese maand månad måned miesiąc miesiac "
        "měsíc hónap bulan месяц 月 月份 월"
    ),
    "week": _set(
        "week weeks wk kw woche viikko semaine semana settimana vecka vecko uke uge tydzień 週 "
        "yyyyww yyww"
    ),
    "weekday": _set("weekday dow dayofweek wochentag 曜日"),
    "day": _set("day days dd doy päivä jour dia día giorno dag dzień dzien gün день 日 일"),
    "hour": _set(
        "hour hours hr hrs hh h stunde uhr tunti klo heure hora ora uur timme godzina hodina óra "
        "saat час 時 時間 時間帯 小时 时 시 시간대 시간대구분"
    ),
    "minute": _set("minute minutes minuutti minuto minut minuta 分"),
    "second": _set("second seconds sec secs 秒"),
    "step": _set("step timestep frame snapshot slot timeslot tick epoch"),
    "band": _set("band"),
    "date": _set(
        "date datum dato fecha pvm päivämäärä tarih tanggal дата ymd yyyymmdd 日付 年月日 年月 "
        "日期 날짜 일자 기준일 기준일id"
    ),
    "": _set(
        "time t datetime timestamp ts dt when period zeit uhrzeit zeitpunkt zeitstempel aika "
        "kellonaika temps tiempo periodo período période periode perioden tijd tid czas okres "
        "zaman время 時刻 日時 时间 시간 일시"
    ),
}
TIME_FILLERS = _set(
    "of the de del du la da do di della des der van utc gmt local start begin end from to id no nr "
    "num number index idx in iso calendar epi mmwr"
)
BOOKKEEPING = _set(
    "update updated edit edited created modified extracted exported published loaded processed "
    "installed installation identified aktualisiert actualizado actualización päivitetty"
)
# The two ends of a trip.
START = _set(
    "origin orig o pickup pu from start source departure home von quelle herkunft origen origem "
    "origine départ depart partenza herkomst lähtö 出発 출발"
)
END = _set(
    "destination dest d dropoff do to end stop target arrival return work nach ziel destino "
    "destinazione arrivée arrivee arrivo bestemming paluu 到着 도착"
)

COUNT = _set(
    "count counts cnt n population pop people persons value val total tot inhabitants residents "
    "einwohner bevölkerung anzahl asukkaita väestö määrä lkm habitants población poblacion "
    "befolkning inwoners aantal einwohnerzahl personen wert väkiluku folkmängd invånare antal "
    "antall innbyggere bevolking personnes nombre valeur effectif habitantes personas valor "
    "população populacao pessoas popolazione abitanti residenti persone valore ludność ludnosc "
    "liczba obyvatel počet népesség nüfus penduduk jumlah население численность 人口 人数 総人口 "
    "滞在人口 인구 인구수 총인구 생활인구 총생활인구수"
)
# These go with anything: "n_antennas" and "total_area" are not counts of people.
VAGUE = _set(
    "count counts cnt n value val total tot wert antal antall nombre valeur valor valore liczba "
    "počet jumlah"
)
# Each group is named by its power of ten. What matches outside them is a rate or a bound, and
# "1000 m" is a cell's size.
MULTIPLES = re.compile(
    r"\b(?:per|je) \w+|\b(?:nearest|over|than|above|under) (?:[\d.,]+ |a )?(?:thousand|million)\b|"
    r"(?P<e6>\b(?:million(?:s|en)?|mio|mln|millones|milhões)\b|\(mn\)|百万人)|(?P<e4>万人)|"
    r"(?P<e3>\b(?:thous(?:ands?)?|ths|tausend|tsd|milliers|duizend|migliaia|tuhatta|tusental|tys|"
    r"тыс|milhares|en miles|miles de|1?000s)\b|(?<=ón )\(miles|\(k\)|^pop\w* (?:k|000)$|千人|"
    r"천 ?명|(?:\b[ie]n |(?<!\w)[x×] ?|\()1[ ,.]?000s?\b(?! ?(?:k?m\b|x|[ ,.]\d))|[('’]000\b)|"
    r"(?P<e2>(?:\bin |\()hundreds\b|百人)"
)
# "M" also stands for male, and "mil" is a thousand in Spanish and Portuguese.
SOME_MULTIPLE = re.compile(r"[^\W\d] ?[ (](?:in |en |em )?(?:m|mn|mm|mill?)\.?\)?$")
RATIOS = _set("share rate pct percent ratio change growth")
DENSITY = _set(
    "density dens popdens popden dichte bevölkerungsdichte einwohnerdichte densité densite "
    "densidad densidade densità dichtheid tiheys täthet gęstość плотность 密度 人口密度 인구밀도"
)
OTHER_COUNT = _set(
    "visitors visits users devices subscribers workers jobs employees students tourists households "
    "dwellings male males female females men women adults children trips calls vehicles cars "
    "passengers pedestrians cases deaths births abundance daytime nighttime arrivals "
    "departures inflow outflow estimate weight viajes viagens fahrten trajets 世帯 世帯数 男 女"
)
# Names that say what is counted, and can stand after a number.
THINGS = OTHER_COUNT - _set(
    "male female abundance daytime nighttime inflow outflow estimate weight"
)
THINGS |= _set("birds animals individuals bikes ships")
PEOPLE = re.compile(
    r"(?<![a-z])(?:tot ?)?pop(?!ular|up)|people|person|inhabit|resident|einwohner|bevölk|befolk|"
    r"folkm|invån|innbygg|indbygg|inwoner|bevolk|asuk|väest|väkil|habitan|abitant|poblaci|pessoas|"
    r"ludno|obyvat|népess|nüfus|penduduk|населен|人口|人数|인구"
)

ID = _set(
    "id ids code codes cd key fid gid oid objectid uid index idx nro nr no cell zone tract geoid "
    "fips zip postcode mesh grid grd h3 hex name unnamed tunnus koodi kod kode código codigo "
    "codice cod zona"
)
ID_ENDING = re.compile(r"(?<!val)(?<!cov)id$|code$|flag$|コード|番号|メッシュ|코드")
TRACK = _set(
    "id uid track trajectory individual animal bird tag user person device vehicle vessel ship "
    "mmsi taxi agent subject object identifier imsi fahrzeug nutzer usuario vehículo véhicule "
    "icao icao24 hex callsign flight aircraft registration imo"
)
MEASURE = _set(
    "area length leng perimeter km2 sqkm width height elevation altitude alt speed heading course "
    "accuracy temperature temp flag type level resolution res epsg srid left right top bottom "
    "fläche superficie distance duration bearing"
)

TOTAL = re.compile(
    r"((grand|sub)[ -]?)?totals?\b.*|sum|summe|summa|all( \w+)?|overall|gesamt\w*|insgesamt|"
    r"yhteensä|totale|totaal|totalt|i alt|ensemble|ogółem|razem|celkem|összesen|toplam|всего|"
    r"итого|合計|総計|総数|計|总计|合计|합계|총계|전체|계"
)
MEAN = _set("mean average avg mittelwert durchschnitt moyenne promedio keskiarvo 平均 평균")
UNKNOWN = _set(
    "na n/a n.a. n.a nan null none nil nodata missing unknown nd n.d. k.a. #n/a #na <na> nat \\n"
)
SUPPRESSED = _set("suppressed confidential masked x c s nil 秘匿")
