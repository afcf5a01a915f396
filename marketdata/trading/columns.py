"""The columns of the trading system's files."""

from core.i18n import Message, msg
from marketdata.importing.columns import currency_column
from marketdata.reading import Column, Type
from marketdata.trading.models import Mode, RepoMode, Side

_AUCTION = (
    "auction",
    "open market",
    "continuous",
    "аукцион",
    "открытые торги",
    "открытый",
    "ашық сауда",
    "ашық",
)
_NEGOTIATED = ("nego", "direct", "договорная", "прямая", "прямые сделки", "келісімді", "тікелей")

NUMBER = Column(
    "number",
    Type.CODE,
    required=False,
    max_length=40,
    synonyms=(
        *("deal number", "order number", "deal", "deal id", "order id", "trade id", "trade no", "id"),
        *("номер", "номер сделки", "номер заявки", "нөмір", "нөмірі"),
    ),
    help=msg("The trading system's number. Without one, the time stands for it."),
    example="100245",
)
TIME = Column(
    "time",
    Type.DATETIME,
    help=msg("The date and time, in Almaty unless it has an offset. They may be in two columns."),
    example="2024-03-01 11:42:05",
)
PRICE = Column(
    "price",
    Type.NUMBER,
    help=msg("Money for one unit; percent of face for a clean-price bond; percent a year for a swap."),
    example="1250.50",
)
QUANTITY = Column("quantity", Type.NUMBER, positive=True, help=msg("The number of units."), example="400")
AMOUNT = Column(
    "amount",
    Type.NUMBER,
    required=False,
    positive=True,
    synonyms=("turnover",),
    help=msg("The money, in the settlement currency. Bonds need it; for the rest it is price × quantity."),
    example="500200",
)
CURRENCY = currency_column(msg("The settlement currency; the instrument's own if empty."))
SETTLES_ON = Column(
    "settles_on",
    Type.DATE,
    required=False,
    synonyms=("settlement",),
    help=msg("The settlement date. If empty, it is the same day, or what TOM or SPT in an FX code says."),
    example="2024-03-05",
)
MODE = Column(
    "mode",
    Type.CHOICE,
    required=False,
    choices={Mode.OPEN.value: _AUCTION, Mode.NEGOTIATED.value: _NEGOTIATED, Mode.SWAP.value: ("своп",)},
    help=msg("If empty, swap for a swap instrument and open for any other."),
    example="open",
)
REPO_MODE = Column(
    "mode",
    Type.CHOICE,
    required=False,
    choices={
        RepoMode.AUCTION.value: (*_AUCTION, "open", "авторепо", "автоматическое"),
        RepoMode.NEGOTIATED.value: _NEGOTIATED,
        RepoMode.NBK_BASKET.value: ("корзина нбрк", "авторепо с цк с корзиной с нбрк"),
    },
    help=msg("If empty, auction."),
    example="auction",
)
SIDE = Column(
    "side",
    Type.CHOICE,
    choices={
        Side.BUY.value: ("b", "bid", "покупка", "купля", "сатып алу"),
        Side.SELL.value: ("s", "ask", "offer", "продажа", "сату"),
    },
    help=msg("The direction of the order."),
    example="buy",
)


def optional_price(name: str, help: Message, example: str, *synonyms: str) -> Column:
    return Column(
        name, Type.NUMBER, required=False, positive=True, synonyms=synonyms, help=help, example=example
    )
