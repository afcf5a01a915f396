"""Files of instruments, of issuers with their risk classes, and of changes to the T+ list."""

from dataclasses import replace
from datetime import time

import pandas as pd

from core import clock
from core.access import Actor
from core.i18n import Message, msg
from marketdata.importing.columns import EFFECTIVE_FROM, INSTRUMENT, currency_column
from marketdata.importing.declaring import ImportKind, Rows, absent
from marketdata.instruments.models import (
    BEGINNING,
    SECURITIES,
    STOCK_MARKET,
    Issuer,
    Kind,
    RiskClass,
    TPlusChange,
)
from marketdata.instruments.queries import get_instrument, risk_classes
from marketdata.instruments.renaming import rename_security, renaming_fault
from marketdata.instruments.rows import instrument_rows
from marketdata.reading import Column, Findings, Layout, Table, Type
from marketdata.reading.dates import time_of_day

KIND_SPELLINGS = {
    Kind.SHARE: ("shares", "stock", "equity", "акция", "акции", "простая акция", "привилегированная акция"),
    Kind.DEPOSITARY_RECEIPT: ("receipt", "dr", "gdr", "adr", "депозитарная расписка", "депозитарлық қолхат"),
    Kind.FUND_UNIT: ("fund", "etf", "пай", "пай фонда", "қор пайы"),
    Kind.BOND: ("bonds", "облигация", "облигации"),
    Kind.REPO_BASKET: ("basket", "корзина репо", "репо себеті"),
    Kind.CERTIFICATE: (
        "certificate",
        "ксу",
        "клиринговый сертификат участия",
        "клирингтік қатысу сертификаты",
    ),
    Kind.CURRENCY: ("валюта", "иностранная валюта", "шетел валютасы"),
    Kind.CROSS_PAIR: ("cross", "кросс-пара", "кросс-валютная пара", "кросс-жұп"),
    Kind.FX_SPOT: ("spot", "спот", "валютный спот"),
    Kind.FX_SWAP: ("swap", "своп", "валютный своп"),
    Kind.INDEX: ("индекс",),
    Kind.FUTURE: ("futures", "фьючерс"),
}

ISIN = Column("isin", Type.CODE, required=False, max_length=12, help=msg("The security's ISIN."))
ISSUER = Column(
    "issuer", Type.CODE, required=False, max_length=120, help=msg("The issuer's code."), example="ALFA"
)
NAME = Column("name", required=False, max_length=200, help=msg("The full name."), example="Alfa Mining")
T_PLUS = Column(
    "t_plus", Type.YES_NO, required=False, help=msg("Whether the security is in the T+ list."), example="yes"
)


def _closing_times(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    times: dict[str, time | None] = {text: time_of_day(text) for text in frame["closes_at"].dropna().unique()}
    wrong = [text for text, moment in times.items() if moment is None]
    findings.reject(frame[frame["closes_at"].isin(wrong)], "closes_at", msg("Write a time of day, as 17:00."))
    return frame.assign(closes_at=frame["closes_at"].map(times).astype(object))


INSTRUMENTS = ImportKind(
    "instruments",
    msg("Instruments"),
    Layout(
        (
            replace(INSTRUMENT, help=msg("The trading code. To change it, rename the security.")),
            Column(
                "kind",
                Type.CHOICE,
                choices={kind.value: spellings for kind, spellings in KIND_SPELLINGS.items()},
                help=msg("The kind of instrument."),
                example="share",
            ),
            currency_column(msg("The currency of its price, or of a bond's face value."), required=True),
            ISIN,
            NAME,
            ISSUER,
            Column(
                "lot_size",
                Type.INTEGER,
                required=False,
                positive=True,
                help=msg("Units in a lot; 1 if empty. It sets the rounding of prices."),
                example="1",
            ),
            T_PLUS,
            Column(
                "t_plus_from",
                Type.DATE,
                required=False,
                help=msg(
                    "Since when. If empty, a first answer has always held, and a change holds from today."
                ),
            ),
            Column(
                "underlying",
                Type.CODE,
                required=False,
                synonyms=("базовый актив", "базалық актив"),
                help=msg(
                    "What a future or an FX instrument rests on. An FX code such as USDKZT_TOM implies it."
                ),
            ),
            Column(
                "listed_on",
                Type.DATE,
                required=False,
                synonyms=("listing date", "дата листинга", "дата открытия торгов", "листинг күні"),
                help=msg("The first day of the listing."),
            ),
            Column(
                "delisted_on",
                Type.DATE,
                required=False,
                synonyms=("delisting date", "дата делистинга", "делистинг күні"),
                help=msg("The first day without a listing."),
            ),
            Column(
                "initiator_price",
                Type.NUMBER,
                required=False,
                positive=True,
                synonyms=("цена инициатора", "бастамашы бағасы"),
                help=msg(
                    "The price in tenge from the listing's initiator, used until there is a market price."
                ),
            ),
            Column(
                "closes_at", required=False, help=msg("When an FX instrument stops trading; 17:00 if empty.")
            ),
        ),
        key=("instrument",),
        finish=_closing_times,
    ),
    help=msg("Import these first: every other file refers to them. New issuers are added with them."),
    prepare=lambda table, findings: instrument_rows(table.frame, findings, absent(table)),
)


def _issuer_rows(table: Table, findings: Findings) -> list[Rows]:
    """Without a date, an issuer's first class has always held, and another holds from today."""
    frame, today = table.frame, clock.today()
    current = frame["issuer"].map(risk_classes(today))
    undated = frame["effective_from"].isna()
    since = pd.Series(pd.Timestamp(today), frame.index).where(current.notna(), pd.Timestamp(BEGINNING))
    classes = frame.assign(effective_from=frame["effective_from"].mask(undated, since))
    classes = classes[frame["risk_class"].notna() & ~(undated & (current == frame["risk_class"]))]
    names = frame.assign(code=frame["issuer"], name=frame.groupby("issuer")["name"].transform("last"))
    return [
        Rows(Issuer, names.drop_duplicates("code"), ["code"], kept=absent(table)),
        Rows(RiskClass, classes, ["issuer", "effective_from"], secondary=True),
    ]


ISSUERS = ImportKind(
    "issuers",
    msg("Issuers and risk classes"),
    Layout(
        (
            replace(ISSUER, required=True),
            NAME,
            Column(
                "risk_class",
                Type.CODE,
                required=False,
                max_length=20,
                synonyms=("class", "класс риска", "группа риска", "тәуекел сыныбы", "тәуекел тобы"),
                help=msg("Issuers of one risk class may share a bond group."),
                example="2",
            ),
            replace(
                EFFECTIVE_FROM,
                required=False,
                help=msg(
                    "Since when. If empty, a first answer has always held, and a change holds from today."
                ),
            ),
        ),
        key=("issuer", "effective_from"),
        subject="issuer",
    ),
    help=msg("An issuer may have several rows, one for each change of its risk class."),
    prepare=_issuer_rows,
)

T_PLUS_LIST = ImportKind(
    "t-plus",
    msg("Changes of the T+ list"),
    Layout(
        (INSTRUMENT, EFFECTIVE_FROM, replace(T_PLUS, required=True)), key=("instrument", "effective_from")
    ),
    help=msg("The days on which securities join or leave the T+ list."),
    model=TPlusChange,
    instruments=STOCK_MARKET,
)


def _check_renamings(table: Table, findings: Findings) -> list[Rows]:
    frame = table.frame
    for row, code, new_code in frame[["instrument", "new_code"]].itertuples():
        if code != new_code and (fault := renaming_fault(get_instrument(code), new_code)):
            findings.reject(frame.loc[[row]], "new_code", fault)
    twice = frame["new_code"].str.casefold().duplicated()
    findings.reject(frame[twice], "new_code", msg("An earlier row gives this code to another security."))
    return []


def _rename(actor: Actor, table: Table) -> tuple[int, list[Message]]:
    rows = table.frame[["instrument", "new_code", "reason"]].itertuples(index=False)
    due = [
        (code, new_code, reason) for code, new_code, reason in rows if get_instrument(code).code != new_code
    ]
    for code, new_code, reason in due:
        rename_security(actor, code, new_code=new_code, reason=reason)
    return len(due), []


RENAMINGS = ImportKind(
    "renamings",
    msg("New codes"),
    Layout(
        (
            replace(INSTRUMENT, synonyms=(*INSTRUMENT.synonyms, "old code", "прежний код", "бұрынғы код")),
            Column(
                "new_code",
                Type.CODE,
                max_length=40,
                synonyms=("new ticker", "новый код", "новый тикер", "жаңа код"),
                help=msg("A code that no other instrument has had."),
                example="ALFM",
            ),
            Column(
                "reason",
                synonyms=("причина", "основание", "себеп", "негіздеме"),
                help=msg("Why the code changes."),
                example="The issuer changed its name.",
            ),
        ),
        key=("instrument",),
    ),
    help=msg("Securities take their new codes at once, with their history and their approved values."),
    prepare=_check_renamings,
    write=_rename,
    instruments=SECURITIES,
)
