from core.i18n import msg
from marketdata.importing.columns import INSTRUMENT, currency_codes, currency_column
from marketdata.importing.declaring import ImportKind, Rows, absent
from marketdata.instruments.models import EQUITIES
from marketdata.reading import Column, Findings, Layout, Table, Type
from riskparams.dividends.models import Dividend

KEY = ("instrument", "record_date")


def _rows(table: Table, findings: Findings) -> list[Rows]:
    frame = table.frame.assign(currency=currency_codes(table.frame, findings))
    return [Rows(Dividend, frame, KEY, kept=absent(table), day="record_date")]


DIVIDENDS = ImportKind(
    "dividends",
    msg("Dividends"),
    Layout(
        (
            INSTRUMENT,
            Column(
                "record_date",
                Type.DATE,
                synonyms=(
                    "дата фиксации",
                    "дата фиксации реестра",
                    "дата закрытия реестра",
                    "тіркеу күні",
                    "date",
                ),
                help=msg("The day on which the list of holders is fixed."),
                example="2024-05-20",
            ),
            Column(
                "amount",
                Type.NUMBER,
                minimum=0,
                synonyms=("dividend", "дивиденд", "размер дивиденда", "дивиденд мөлшері"),
                help=msg("What one share pays. 0 cancels the dividend."),
                example="25.4",
            ),
            currency_column(msg("The currency of the amount. The default is KZT.")),
        ),
        key=KEY,
    ),
    help=msg("Declared dividends. They lower default rates near the record date, and the prices of futures."),
    prepare=_rows,
    instruments=EQUITIES,
)
