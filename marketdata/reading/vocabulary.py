"""The words that people's files use, in English, Russian and Kazakh."""

import re
import unicodedata
from functools import cache

# A column of the given name is also known by these headers, best first.
_SYNONYMS = {
    "date": """trade date, trading date, trading day, observation date, effective date, effective from, as of,
        day, datetime, date time, timestamp, дата, дата торгов, дата сделки, торговый день, день,
        дата и время, дата установления, күні, күн, сауда күні""",
    "time": """datetime, date time, date and time, timestamp, trade time, deal time, дата и время, дата время,
        время, время сделки, время заключения, күні мен уақыты, уақыты, уақыт, мәміле уақыты""",
    "time_zone": "zone, tz, часовой пояс, пояс, уақыт белдеуі",
    "instrument": """ticker, symbol, instrument code, security code, secid, code, security, инструмент, тикер,
        код инструмента, торговый код, код бумаги, код, ценная бумага, бумага, символ, құрал, қаржы құралы,
        құрал коды, сауда коды, коды, бағалы қағаз""",
    "price": """close, close price, closing price, close last, last, last price, px last, цена, закрытие,
        цена закрытия, закр, цена сделки, последняя цена, цена последней сделки, посл, курс, rate,
        баға, бағасы, жабылу, жабылу бағасы, жабылуы, бағам, бағамы, adj close, adjusted close""",
    "open": "open price, opening price, открытие, откр, цена открытия, ашылу, ашылу бағасы",
    "high": """high price, max, maximum, max price, highest, максимум, макс, максимальная цена, макс цена,
        цена макс, наибольшая цена, ең жоғары, ең жоғары баға, ең жоғарғы баға, жоғары""",
    "low": """low price, min, minimum, min price, lowest, минимум, мин, минимальная цена, мин цена, цена мин,
        наименьшая цена, ең төмен, ең төмен баға, ең төменгі баға, төмен""",
    "quantity": """qty, volume, vol, количество, кол во, количество бумаг, объем, объем торгов, саны, сан,
        көлем, көлемі, сауда көлемі""",
    "turnover": """traded value, value traded, оборот, объем сделок, сумма сделок, айналым, айналымы,
        мәмілелер көлемі""",
    "amount": "sum, сумма, сумма сделки, сома, сомасы",
    "venue": "exchange, trading venue, площадка, торговая площадка, биржа, алаң, алаңы, сауда алаңы",
    "currency": "ccy, currency code, валюта, код валюты, валютасы",
    "kind": "type, instrument type, вид, тип, вид инструмента, тип инструмента, түрі, түр",
    "isin": "isin code, код isin, isin коды",
    "name": "title, full name, наименование, название, атауы, аты",
    "issuer": "issuer code, эмитент, код эмитента, эмитенті",
    "lot_size": "lot, лот, размер лота, лот мөлшері",
    "t_plus": "t+, т+, t+2, т+2, режим т+, режим t+",
    "rate": "ставка, значение ставки, размер ставки, мөлшерлеме, мөлшерлемесі",
    "value": "значение, мән, мәні",
    "series": "indicator, ряд, показатель, индикатор, қатар, көрсеткіш",
    "tenor": "term, срок, мерзім",
    "yield": "ytm, yield to maturity, доходность, доходность к погашению, кірістілік, кірістілігі",
    "coupon": "coupon rate, купон, ставка купона, купонная ставка, купон мөлшерлемесі, купондық мөлшерлеме",
    "frequency": "coupon frequency, периодичность, частота, частота выплат, выплат в год, жиілік, жиілігі",
    "day_count": "day count convention, basis, база, временная база, база расчета, уақыт базасы",
    "issue_date": "issued, дата выпуска, дата начала обращения, шығарылған күні, шығарылым күні",
    "maturity": "maturity date, redemption date, дата погашения, погашение, өтеу күні, өтеу",
    "settlement": "settlement date, value date, дата расчетов, дата расчета, есеп айырысу күні",
    "clean_price": "чистая цена, таза баға, таза бағасы",
    "face_value": "face, par, par value, nominal, номинал, номинальная стоимость, номиналы, номиналды құны",
    "bid": "best bid, bid price, спрос, покупка, цена покупки, сұраныс, сатып алу",
    "ask": "best ask, ask price, offer, предложение, продажа, цена продажи, ұсыныс, сату",
    "side": "direction, направление, сторона, бағыт, бағыты",
    "mode": "trading mode, режим, режим торгов, метод торгов, режимі, сауда режимі",
    "market": "рынок, нарық, нарығы",
    "group": "группа, топ, тобы",
    "parameter": "параметр, параметрі",
    "participant": "участник, қатысушы",
    "weight": "вес, доля, салмақ, салмағы, үлесі",
    "ratio": "коэффициент, коэффициенті",
    "reason": "причина, обоснование, основание, себеп, себебі, негіздеме",
    "t_plus_from": "т+ с, в режиме т+ с, т+ басталуы",
    "closes_at": "время закрытия, окончание торгов, жабылу уақыты",
    "fixed_until": "фиксированный купон до, тіркелген купонның аяқталуы",
    "government_class": "класс гцб, мбқ класы",
    "international_institution": "мфо, международная финансовая организация, халықаралық қаржы ұйымы",
    "coupon_notice_days": "дней до установления купона, купонды белгілеуге дейінгі күндер",
    "indexed_face": "индексируемый номинал, индекстелетін номинал",
    "set_coupon_dates": "даты купонов установлены, купон күндері белгіленген",
    "amortising": "amortizing, амортизация, амортизациясы",
    "capitalising": "capitalizing, капитализация купонов, купондарды капиталдандыру",
    "other_payments": "прочие выплаты, басқа төлемдер",
    "change": "chg, изм, изменение, өзгеріс",
}

_NOT_A_WORD = re.compile(r"[^\w+]+|_")
_LOOKALIKES = str.maketrans("аеорсухкмтвніё", "aeopcyxkmtbhie")


def fold_letters(text: str) -> str:
    """`text` without case, and with look-alike Cyrillic and Latin letters merged."""
    return unicodedata.normalize("NFKC", text).casefold().translate(_LOOKALIKES)


def fold(text: str) -> str:
    """As `fold_letters`, and without spacing and punctuation."""
    return _NOT_A_WORD.sub("", fold_letters(text))


@cache
def synonyms(name: str) -> tuple[str, ...]:
    """`name` and the other headers that commonly stand for it, folded, best first."""
    others = _SYNONYMS[name].split(",") if name in _SYNONYMS else []
    return tuple(fold(word) for word in (name, *others))


def _folded(words: str) -> frozenset[str]:
    return frozenset(fold(word) for word in words.split())


COMMON_HEADERS = frozenset(word for name in _SYNONYMS for word in synonyms(name)) | _folded(
    "id no n num per adjclose adj avg vwap mid note notes comment total sum count source openint"
)
YES = _folded("yes y true t 1 да д истина иә ия иа ақиқат")
NO = _folded("no n false f 0 нет н ложь жоқ жок жалған")
DASHES = frozenset({"", "-", "--", "---", "–", "—", "−"})
NOTHING = DASHES | {".", "n/a", "#n/a", "na", "nan", "nat", "nd", "null", "none", "н/д", "#н/д", "нет данных"}

SCALES = {
    **dict.fromkeys(("k", "к", "тыс", "мың", "thousand", "thousands", "ths", "000"), 3),
    **dict.fromkeys(("m", "м", "млн", "mn", "mln", "million", "millions"), 6),
    **dict.fromkeys(("b", "млрд", "bn", "bln", "billion", "billions"), 9),
    **dict.fromkeys(("трлн", "trn"), 12),
}
TENGE = frozenset({"kzt", "тенге", "теңге", "тг", "tenge", "₸"})
MONEY = TENGE | {"usd", "eur", "rub", "cny", "gbp", "руб", "долл", "$", "€", "₽", "£"}
PIECES = frozenset({"шт", "штук", "штуках", "pcs", "shares", "units", "дана"})
PLAIN_UNITS = frozenset({"%", "percent", "pct", "годовых", "жылдық", "в", "in"})

ERROR_CELL = re.compile(r"#[A-ZА-Я/0]{3,12}[!?]|#N/A|#Н/Д")
TOTAL = re.compile(
    r"(итого?|всего|общий итог|барлығы|жиыны|жиынтығы|қорытынды)\b.*"
    r"|((grand |sub[- ]?)?totals?|sum|average|среднее)(\s*[:(\d].*| (for|of|rows|records)\b.*)?",
    re.IGNORECASE,
)

_MONTHS = """january январь января қаңтар; february февраль февраля ақпан; march март марта наурыз;
    april апрель апреля сәуір; may май мая мамыр; june июнь июня маусым; july июль июля шілде;
    august август августа тамыз; september сентябрь сентября қыркүйек; october октябрь октября қазан;
    november ноябрь ноября қараша; december декабрь декабря желтоқсан"""
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS.split(";"), start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
