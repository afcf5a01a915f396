"""The section for the minimum interest-rate risk, of repo rates or of swap rates. RM 16.6-9, 42.6-9."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from core.editions import REVIEWED_HISTORY
from core.explain import Shown, Trace
from core.i18n import msg
from core.numbers import Days, Floats
from marketdata.formulas.calendar import as_days
from marketdata.formulas.gaps import STALE_DAYS
from marketdata.formulas.series import carry_forward
from riskparams.formulas.limits import min_rate_moves
from riskparams.formulas.volatility import Fundamentals
from riskparams.reviews.rate_sheets import write_rates
from riskparams.reviews.sections import Item, Scope, Section, as_percent, too_thin
from riskparams.reviews.stored import RateInputs


@dataclass(frozen=True)
class RateHistory:
    """`rates` is (days, columns) in fractions, NaN on a day without one."""

    days: Days
    columns: Sequence[tuple[str, int]]
    """An instrument's code, empty for the whole market, and a key tenor in days."""
    rates: Floats


def rate_section(name: str, market: str, history: Callable[[Scope], RateHistory]) -> Section[RateInputs]:
    """A section, ready to register, for the rates that `history` reads over `scope.days`."""

    def gather(scope: Scope) -> RateInputs:
        found = history(scope)
        return {
            "days": as_days(found.days),
            "columns": [(code, int(tenor)) for code, tenor in found.columns],
            "subjects": [f"{code} {tenor}d".strip() for code, tenor in found.columns],
            "rates": np.asarray(found.rates, dtype=float).reshape(len(found.days), len(found.columns)),
        }

    return Section(name, (market,), gather, _calculate, write_rates)


def _calculate(inputs: RateInputs, fundamentals: Fundamentals, trace: Trace) -> Iterator[Item]:
    rates, traded = carry_forward(inputs["rates"]), ~np.isnan(inputs["rates"])
    if own := trace.among(inputs["subjects"]):
        shown = np.flatnonzero(traded[:, own.position])[::-1]
        rows = zip(inputs["days"][shown].tolist(), rates[shown, own.position].tolist(), strict=True)
        own.listing(msg("Rates"), [(msg("Date"), Shown.TEXT), (msg("Rate"), Shown.PERCENT)], rows)
    moves = dict(
        zip(("min_rate_rise", "min_rate_fall"), min_rate_moves(rates, traded, fundamentals, own), strict=True)
    )
    days_with_data = traded[-fundamentals.history_days :].sum(axis=0)
    for column, ((code, tenor), subject) in enumerate(
        zip(inputs["columns"], inputs["subjects"], strict=True)
    ):
        for name, values in moves.items():
            value, count = as_percent(values[column]), days_with_data[column]
            flags = []
            if value is None and count < max(fundamentals.min_traded_days, 1):
                flags = [too_thin(count, fundamentals)]
            elif value is None:
                flags = [msg("The rate has moved this way on too few days. Give an expert value.")]
            elif (
                REVIEWED_HISTORY.applies(inputs.get("edition"))
                and not traded[-STALE_DAYS - 1 :, column].any()
            ):
                last = inputs["days"][traded[:, column]][-1].item()
                flags = [
                    msg(
                        "The last rate is of %(day)s. The days since repeat it, which looks like no risk.",
                        day=last,
                    )
                ]
            yield Item(name, value, code, tenor=tenor, flags=flags, subject=subject)
