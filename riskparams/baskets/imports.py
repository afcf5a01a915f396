from core.i18n import msg
from marketdata.importing.columns import EFFECTIVE_FROM, INSTRUMENT
from marketdata.importing.declaring import ImportKind, Rows
from marketdata.importing.naming import resolve_instruments
from marketdata.instruments.models import SECURITIES, Kind
from marketdata.reading import Column, Findings, Layout, Table, Type
from riskparams.baskets.models import BasketChange

KEY = ("basket", "instrument", "effective_from")


def _rows(table: Table, findings: Findings) -> list[Rows]:
    frame = resolve_instruments(table.frame, findings, [Kind.REPO_BASKET], "basket")
    return [Rows(BasketChange, frame, KEY)]


BASKETS = ImportKind(
    "baskets",
    msg("Repo baskets"),
    Layout(
        (
            Column(
                "basket",
                Type.CODE,
                synonyms=("repo basket", "корзина", "корзина репо", "себет", "репо себеті"),
                help=msg("The basket's code. Add it first, as an instrument of the kind repo_basket."),
                example="BASKET_GOV",
            ),
            INSTRUMENT,
            EFFECTIVE_FROM,
            Column(
                "included",
                Type.YES_NO,
                required=False,
                synonyms=("in the basket", "в корзине", "себетте"),
                help=msg("No takes the security out of the basket. The default is yes."),
                example="yes",
            ),
        ),
        key=KEY,
    ),
    help=msg("The securities that join or leave each repo basket."),
    prepare=_rows,
    instruments=SECURITIES,
)
