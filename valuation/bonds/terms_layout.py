"""The columns of the `bonds` file. They need the instruments' models, which `calc bonds` does without."""

from dataclasses import replace

from core.i18n import Message, msg
from marketdata.importing.columns import currency_column
from marketdata.instruments.imports import INSTRUMENTS, ISIN, ISSUER, NAME, T_PLUS
from marketdata.reading import Column, Layout, Type
from valuation.bonds.layouts import COUPON_TERMS, FACE_VALUE, INSTRUMENT, check_maturity, optional

LISTING = ("lot_size", "listed_on", "delisted_on")


def _flag(name: str, help: Message) -> Column:
    return optional(name, Type.YES_NO, help)


BONDS = Layout(
    (
        INSTRUMENT,
        ISIN,
        replace(NAME, example="Alfa Mining, first issue"),
        ISSUER,
        currency_column(msg("The currency of the face value."), required=True),
        T_PLUS,
        *(INSTRUMENTS.layout[name] for name in LISTING),
        FACE_VALUE,
        optional(
            "outstanding",
            Type.INTEGER,
            msg("The number of bonds outstanding, from which concentration limits are proposed."),
            minimum=0,
            maximum=10**15,
            synonyms=("bonds outstanding", "в обращении", "количество в обращении", "айналыстағы саны"),
            example="5000000",
        ),
        *COUPON_TERMS,
        optional("fixed_until", Type.DATE, msg("The day on which a part-fixed coupon starts to float.")),
        optional(
            "government_class",
            Type.INTEGER,
            msg("1 to 5 for Kazakhstan's government securities."),
            minimum=1,
            maximum=5,
        ),
        _flag(
            "international_institution", msg("Yes when the issuer is an international financial institution.")
        ),
        optional(
            "coupon_notice_days",
            Type.INTEGER,
            msg("How many working days before its period a floating coupon is known."),
            minimum=0,
            maximum=1000,
        ),
        _flag("indexed_face", msg("Yes when the face value can change.")),
        _flag("set_coupon_dates", msg("No when the coupon dates are not set.")),
        _flag("amortising", msg("Yes when the face value is repaid in parts.")),
        _flag("capitalising", msg("Yes when coupons are capitalised.")),
        _flag("other_payments", msg("Yes when anything but coupons and face value is paid.")),
    ),
    key=("instrument",),
    finish=check_maturity,
)
