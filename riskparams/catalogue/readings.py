"""The doubtful readings of the methodologies. docs/readings.md gives the print and the reasons for each."""

from dataclasses import dataclass

from core.i18n import Message, msg
from riskparams.catalogue.entries import ALL, DERIVATIVES, FX, SPOT, STOCK
from riskparams.catalogue.types import Market


@dataclass(frozen=True)
class Reading:
    """`choice` is what kaserisk does, unless the Committee has changed `parameter` from its default.

    A sign-off names a reading by its number, so a reading whose choice changes gets a new number.
    """

    number: int
    article: str
    markets: frozenset[Market]
    choice: Message
    parameter: str = ""


# fmt: off
READINGS = {each.number: each for each in (
    Reading(1, "RM 9.2, 9.4", DERIVATIVES, msg("A future's price rises with its term, at the swap rate.")),
    Reading(2, "RM 9.2", DERIVATIVES, msg("A share's future is carried at the dollar's swap rate."),
            "futures_carry_at_repo"),
    Reading(3, "RM 12.3-5", DERIVATIVES,
            msg("A futures shift leaves the concentration rate alone, but level 2 stays outside level 1.")),
    Reading(4, "RM 17.4, 18.4", SPOT, msg("The preliminary rate has no cap, and falls one step at a time.")),
    Reading(5, "RM 18.3, 43.3", SPOT, msg("Weekends within the risk horizon raise the margin rate."),
            "count_weekends"),
    Reading(6, "RM 22.4", STOCK, msg("A price corridor's lower bound is the larger of its two terms.")),
    Reading(7, "RM 23.3", STOCK,
            msg("A repo's later opening price adds the changes in face and accrued interest.")),
    Reading(8, "RM 25.4", STOCK, msg("The five-day median is of repo rates before their own cap.")),
    Reading(9, "RM 27.3", STOCK,
            msg("A basket's risk of a rise includes the change in its bonds' accrued interest."),
            "basket_counts_accrual"),
    Reading(10, "RM 35.1", STOCK, msg("The dollar's default rate includes SOFR only when SOFR is negative."),
            "dollar_default_with_sofr"),
    Reading(11, "RM 39.4", FX, msg("The session ends at the instrument's closing time, or else at 17:00.")),
    Reading(12, "RM 39.5-6", FX, msg("The best bid and ask are the best of the whole day's orders."),
            "closing_quotes_only"),
    Reading(13, "RM 40.5", FX, msg("The credit premium is added to the longer swap rates."),
            "subtract_credit_premium"),
    Reading(14, "RM 42, 43.6", FX, msg("A cross pair has minimum rates, and no concentration limit.")),
    Reading(15, "RM 43.7", FX, msg("The upper ends of a cross pair's margin rate are as printed.")),
    Reading(16, "RM 50.9-10", FX, msg("A cross pair's swap corridor runs over the swap's own days.")),
    Reading(17, "RM 31", STOCK, msg("Each shift widens a price corridor by an equal step.")),
    Reading(18, "RM 51.6", FX, msg("A swap quote is near a bound only within the signal band.")),
    Reading(19, "RM 7.5", ALL, msg("A curve that strays far beyond its points is held flat there.")),
    Reading(20, "VM 19.2", STOCK,
            msg("A clean-price bond with deals but no quote is priced by its group's spread.")),
    Reading(21, "VM 19.3", STOCK, msg("A Z-spread mixes periodic and continuous rates, as printed.")),
    Reading(22, "VM 21.5", STOCK,
            msg("With no data, the last calculated price carries on, and not the Committee's."),
            "carry_committee_price"),
    Reading(23, "BM 14-1 to 14-4", STOCK,
            msg("A TONIA-linked coupon is the realised rate if the terms give a lag, and else a forecast.")),
    Reading(24, "BM 21.2", STOCK, msg("A discount bond's deal amount is its price times the quantity.")),
)}
# fmt: on


def readings_of(market: str) -> list[Reading]:
    """Those that bear on a market's figures, in order."""
    return [each for each in READINGS.values() if market in each.markets]
