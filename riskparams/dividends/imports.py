import pandas as pd

from core.i18n import msg
from core.numbers import to_decimal
from marketdata.importing.columns import INSTRUMENT, currency_codes, currency_column
from marketdata.importing.declaring import ImportKind, Rows, absent
from marketdata.instruments.models import EQUITIES, TENGE
from marketdata.reading import Column, Findings, Layout, Table, Type
from marketdata.reading.problems import shown
from riskparams.dividends.models import Dividend

KEY = ("instrument", "record_date")


def _rows(table: Table, findings: Findings) -> list[Rows]:
    frame = table.frame.assign(currency=currency_codes(table.frame, findings))
    return [Rows(Dividend, _added_up(frame, findings), KEY, kept=absent(table), day="record_date")]


def _added_up(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """An issuer may declare several dividends for one record day, even equal ones."""
    frame, key = frame.copy(), list(KEY)
    for (code, _), rows in frame[frame.duplicated(key, keep=False)].groupby(key):
        amounts = [to_decimal(amount) for amount in rows["amount"]]
        if rows["currency"].fillna(TENGE).nunique() > 1:
            findings.reject(rows, "currency", msg("Dividends of one record day must be in one currency."))
        elif any(amounts) and not all(amounts):
            findings.reject(rows, "amount", msg("One row cancels this dividend, and another declares it."))
        else:
            frame.loc[rows.index, "amount"] = float(sum(amounts))
            findings.note(
                msg(
                    "The dividends of %(code)s for %(day)s are added up: %(sum)s. If a row is only a repeat, "
                    "remove it.",
                    code=code,
                    day=rows["record_date"].iloc[0].date(),
                    sum=f"{' + '.join(map(shown, rows['amount']))} = {shown(float(sum(amounts)))}",
                )
            )
    return frame[~frame.duplicated(key)]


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
                help=msg(
                    "What one share pays. A file's rows for one record day are added up, and replace what is "
                    "stored for that day. 0 cancels the dividend."
                ),
                example="25.4",
            ),
            currency_column(msg("The currency of the amount. The default is KZT.")),
        ),
        key=KEY,
        repeats=True,
    ),
    help=msg("Declared dividends. They lower default rates near the record date, and the prices of futures."),
    prepare=_rows,
    instruments=EQUITIES,
)
