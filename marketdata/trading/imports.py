"""Files of deals, orders, repo deals, external quotes and placements."""

from dataclasses import replace

from core.i18n import msg
from marketdata.importing.columns import DATE, INSTRUMENT, currency_column
from marketdata.importing.declaring import ImportKind
from marketdata.instruments.models import SECURITIES, STOCK_MARKET, Kind
from marketdata.reading import Column, Layout, Type
from marketdata.trading import columns, rows
from marketdata.trading.columns import AMOUNT, CURRENCY, NUMBER, TIME, optional_price

TRADED = (*SECURITIES, Kind.FX_SPOT, Kind.FX_SWAP, Kind.FUTURE)
_TERMS = (columns.PRICE, columns.QUANTITY, AMOUNT, CURRENCY, columns.SETTLES_ON, columns.MODE)
_GIVEN_AMOUNT = replace(AMOUNT, required=True, help=msg("The money, in the settlement currency."))

DEALS = ImportKind(
    "deals",
    msg("Deals"),
    Layout((NUMBER, TIME, INSTRUMENT, *_TERMS)),
    help=msg(
        "Deals in securities, FX instruments and futures, each known by its day, instrument and number."
    ),
    prepare=rows.deal_rows,
    instruments=TRADED,
)

ORDERS = ImportKind(
    "orders",
    msg("Orders"),
    Layout(
        (
            NUMBER,
            replace(TIME, name="placed_at", synonyms=("placed", "время подачи", "берілген уақыты", "time")),
            Column(
                "removed_at",
                Type.DATETIME,
                required=False,
                synonyms=("removed", "cancelled at", "время снятия", "алынған уақыты"),
                help=msg("When it was filled or withdrawn. If empty, it stood until the close."),
                example="2024-03-01 15:10:00",
            ),
            INSTRUMENT,
            columns.SIDE,
            *_TERMS,
        )
    ),
    help=msg("Orders to buy and to sell, with the time that each stood."),
    prepare=rows.order_rows,
    instruments=TRADED,
)

REPO_DEALS = ImportKind(
    "repo-deals",
    msg("Repo deals"),
    Layout(
        (
            NUMBER,
            TIME,
            INSTRUMENT,
            Column(
                "opens_on",
                Type.DATE,
                required=False,
                synonyms=("opening date", "дата открытия", "ашылу күні"),
                help=msg("The settlement date of the opening; the day of the deal if empty."),
                example="2024-03-01",
            ),
            Column(
                "closes_on",
                Type.DATE,
                synonyms=("closing date", "дата закрытия", "жабылу күні"),
                help=msg("The settlement date of the closing."),
                example="2024-03-04",
            ),
            Column(
                "rate",
                Type.NUMBER,
                percent=True,
                synonyms=("repo rate", "ставка репо", "yield"),
                help=msg("The rate, in percent a year."),
                example="14.75",
            ),
            _GIVEN_AMOUNT,
            currency_column(msg("The currency; KZT if empty.")),
            columns.REPO_MODE,
        )
    ),
    help=msg("Repos in securities, baskets and clearing certificates."),
    prepare=rows.repo_rows,
    instruments=STOCK_MARKET,
)

EXTERNAL_QUOTES = ImportKind(
    "external-quotes",
    msg("External quotes"),
    Layout(
        (
            DATE,
            INSTRUMENT,
            optional_price("bid", msg("The best bid."), "1248.00"),
            optional_price("ask", msg("The best ask."), "1253.00"),
            optional_price("last", msg("The price of the last deal."), "1250.50", "price"),
            CURRENCY,
            Column(
                "dirty",
                Type.YES_NO,
                required=False,
                synonyms=("грязная цена", "лас баға"),
                help=msg("Whether a bond's quote includes accrued interest; no if empty."),
                example="no",
            ),
        ),
        key=rows.DAILY,
    ),
    help=msg("A day's quotes from an information system such as Bloomberg."),
    prepare=rows.quote_rows,
    instruments=SECURITIES,
)

PLACEMENTS = ImportKind(
    "placements",
    msg("Placements"),
    Layout(
        (
            DATE,
            replace(INSTRUMENT, example="ALFAb1"),
            replace(
                optional_price("price", msg("The clean price, in percent of face."), "99.80", "clean_price"),
                percent=True,
                usual=100,
            ),
            Column(
                "yield",
                Type.NUMBER,
                required=False,
                percent=True,
                help=msg("The yield, in percent."),
                example="15.20",
            ),
            _GIVEN_AMOUNT,
            CURRENCY,
        ),
        key=rows.DAILY,
    ),
    help=msg("Primary sales of bonds. A group's spread rests on them when nothing has traded."),
    prepare=rows.placement_rows,
    instruments=(Kind.BOND,),
)
