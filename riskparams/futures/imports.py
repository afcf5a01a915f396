"""Files of futures, which also create their instruments, and of an index's constituents."""

from dataclasses import replace

from core.i18n import Message, msg
from marketdata.importing.columns import EFFECTIVE_FROM, INSTRUMENT
from marketdata.importing.declaring import ImportKind, Rows, absent
from marketdata.importing.naming import resolve_instruments
from marketdata.instruments.models import EQUITIES, TENGE, Instrument, Kind
from marketdata.instruments.queries import former_codes
from marketdata.instruments.rows import instrument_rows
from marketdata.instruments.rules import UNDERLYING_KINDS
from marketdata.reading import Column, Findings, Layout, Table, Type
from riskparams.futures.models import Constituent, NewTerms, Specification


def _amount(name: str, help: Message, example: str, *synonyms: str, default: float | None = None) -> Column:
    return Column(
        name,
        Type.NUMBER,
        required=default is None,
        default=default,
        positive=True,
        synonyms=synonyms,
        help=help,
        example=example,
    )


FUTURES = Layout(
    (
        replace(
            INSTRUMENT,
            synonyms=("contract", "контракт"),
            help=msg("The contract's code."),
            example="ALFA-6.24",
        ),
        Column(
            "underlying",
            Type.CODE,
            synonyms=("базовый актив", "базалық актив"),
            help=msg("The code of the share, index or currency."),
            example="ALFA",
        ),
        Column(
            "last_trading_day",
            Type.DATE,
            synonyms=("последний день торгов", "последний день обращения", "сауданың соңғы күні"),
            help=msg("The last day on which it trades."),
            example="2024-06-14",
        ),
        Column(
            "expiry",
            Type.DATE,
            required=False,
            synonyms=("expiration", "дата исполнения", "орындау күні"),
            help=msg("The day on which it is settled; the last trading day if empty."),
            example="2024-06-17",
        ),
        Column(
            "lot_size",
            Type.INTEGER,
            positive=True,
            maximum=10**9,
            synonyms=("lot", "лот"),
            help=msg("Units of the underlying in one contract."),
            example="100",
        ),
        _amount("tick", msg("The smallest change of its price."), "0.1", "шаг цены", "баға қадамы"),
        _amount(
            "tick_value",
            msg("What one tick is worth for one contract, in tenge."),
            "10",
            "стоимость шага цены",
            "баға қадамының құны",
        ),
        _amount(
            "point_value",
            msg("What one point of the underlying's price is worth, in tenge; 1 if empty."),
            "1",
            "стоимость пункта",
            default=1,
        ),
    ),
    key=("instrument",),
)

CONSTITUENTS = Layout(
    (
        Column("index", Type.CODE, synonyms=("индекс",), help=msg("The index's code."), example="INDEX"),
        EFFECTIVE_FROM,
        INSTRUMENT,
        _amount(
            "shares",
            msg("The number of shares outstanding."),
            "250000000",
            "количество акций",
            "акциялар саны",
        ),
        replace(
            _amount("free_float", msg("The free float, in percent."), "28", "доля в свободном обращении"),
            maximum=100,
        ),
        replace(
            _amount(
                "cap_factor",
                msg("The cap factor, at most 1; 1 if empty."),
                "0.62",
                "ограничивающий коэффициент",
                default=1,
            ),
            maximum=1,
        ),
    ),
    key=("index", "effective_from", "instrument"),
    subject="index",
)


def _futures(table: Table, findings: Findings) -> list[Rows]:
    frame = resolve_instruments(table.frame, findings, UNDERLYING_KINDS[Kind.FUTURE], "underlying").copy()
    unstated = absent(table)
    others = set(Instrument.objects.exclude(kind=Kind.FUTURE).values_list("code", flat=True))
    others.update(former_codes())
    message = msg("This code belongs to an instrument that is not a future.")
    findings.reject(frame[frame["instrument"].isin(others)], "instrument", message)
    if "expiry" in unstated:  # a stored expiry stays, unless trading now ends after it
        stored = dict(Specification.objects.values_list("instrument__code", "expiry"))
        frame["expiry"] = frame["instrument"].map(stored).astype(frame["last_trading_day"].dtype)
        frame["expiry"] = frame[["expiry", "last_trading_day"]].max(axis=1)
    frame["expiry"] = frame["expiry"].fillna(frame["last_trading_day"])
    early = frame["expiry"] < frame["last_trading_day"]
    findings.reject(frame[early], "expiry", msg("A contract cannot expire before its last trading day."))
    described = frame[["instrument", "underlying", "lot_size"]].assign(kind=Kind.FUTURE.value, currency=TENGE)
    return [
        *instrument_rows(described, findings, secondary=True),
        Rows(Specification, frame, ["instrument"], kept=unstated - {"expiry"}),
    ]


def _constituents(table: Table, findings: Findings) -> list[Rows]:
    frame = resolve_instruments(table.frame, findings, [Kind.INDEX], "index")
    if len(frame) and (frame["free_float"] <= 1).all():
        findings.note(
            msg("No free float is above 1. They are read in percent, so 28 means 0.28 of the shares.")
        )
    return [
        Rows(
            Constituent,
            frame,
            CONSTITUENTS.key,
            kept=absent(table),
            replaces=["index", "effective_from"],
            day="",
        )
    ]


ImportKind(
    "futures",
    msg("Futures"),
    FUTURES,
    help=msg("Contract specifications. New contracts are created; their underlyings must be on record."),
    prepare=_futures,
)
ImportKind(
    "futures-terms",
    msg("New terms of futures"),
    Layout(
        (FUTURES["instrument"], EFFECTIVE_FROM, FUTURES["lot_size"], FUTURES["tick"], FUTURES["tick_value"]),
        key=("instrument", "effective_from"),
    ),
    help=msg("A contract's terms from a day on. After a split of its share, it has no figures without them."),
    model=NewTerms,
    instruments=[Kind.FUTURE],
)
ImportKind(
    "constituents",
    msg("Index constituents"),
    CONSTITUENTS,
    help=msg("The shares of an index. The rows with one date are the whole index from that day on."),
    prepare=_constituents,
    instruments=EQUITIES,
)
