"""A bond's terms as its prospectus gives them. Rates are in percent."""

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from audit.trail.models import Sealed
from core import clock
from marketdata.importing.models import Imported
from marketdata.instruments.models import Instrument
from valuation.formulas.bond_terms import CouponKind, GovernmentClass
from valuation.formulas.daycount import DayCount

GOVERNMENT_CLASSES = [
    (GovernmentClass.INTERNATIONAL.value, _("1: international")),
    (GovernmentClass.TENGE_FIXED.value, _("2: tenge, fixed or discount")),
    (GovernmentClass.TENGE_INFLATION.value, _("3: tenge, inflation-linked")),
    (GovernmentClass.FOREIGN_CURRENCY.value, _("4: foreign-currency or FX-linked")),
    (GovernmentClass.LOCAL_AUTHORITY.value, _("5: local authority")),
]


class BondTerms(Imported):
    """The face value is in the instrument's currency. A bond with no maturity is perpetual."""

    instrument = models.OneToOneField(Instrument, models.PROTECT, related_name="bond")
    face_value = models.FloatField(_("face value"))
    outstanding = models.PositiveBigIntegerField(_("bonds outstanding"), null=True)
    issue_date = models.DateField(_("issue date"))
    maturity = models.DateField(_("maturity"), null=True)
    offer_date = models.DateField(_("next offer date"), null=True)
    day_count = models.CharField(
        _("day count"), max_length=8, choices=[(each.value, each.value) for each in DayCount]
    )

    coupon_type = models.CharField(_("coupon type"), max_length=12, choices=CouponKind.choices)
    coupon = models.FloatField(_("coupon rate"), null=True)
    frequency = models.PositiveSmallIntegerField(_("coupons a year"), null=True)
    margin = models.FloatField(_("fixed margin"), null=True)
    first_coupon_date = models.DateField(_("first coupon date"), null=True)
    tonia_lag_days = models.PositiveSmallIntegerField(_("lag of TONIA, calendar days"), null=True)
    fixed_until = models.DateField(_("fixed coupon until"), null=True)

    government_class = models.PositiveSmallIntegerField(
        _("government class"), null=True, choices=GOVERNMENT_CLASSES
    )
    international_institution = models.BooleanField(_("international financial institution"), default=False)

    # What the clean-price test reads. BM 6.
    indexed_face = models.BooleanField(_("the face value can change"), default=False)
    set_coupon_dates = models.BooleanField(_("the coupon dates are set"), default=True)
    amortising = models.BooleanField(_("the face value is repaid in parts"), default=False)
    capitalising = models.BooleanField(_("coupons are capitalised"), default=False)
    other_payments = models.BooleanField(_("there are other payments"), default=False)
    coupon_notice_days = models.PositiveSmallIntegerField(
        _("notice of a floating coupon, working days"), null=True
    )

    def __str__(self) -> str:
        return self.instrument.code

    def get_absolute_url(self) -> str:
        return reverse("bonds:detail", args=[self.instrument.code])

    @property
    def version(self) -> int:
        """Every change is an import, so the last one's number tells versions apart."""
        return self.source_id or 0


class CouponPeriod(Imported):
    """A period of an imported schedule. `principal` is repaid at its end, in percent of the original face."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="coupon_periods")
    start = models.DateField(_("start"))
    end = models.DateField(_("end"))
    rate = models.FloatField(_("coupon rate"), null=True)
    principal = models.FloatField(_("principal"), null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "end"], name="one_coupon_a_day")]

    def __str__(self) -> str:
        return f"{self.instrument} {self.end}"


class PriceMode(Sealed):
    """Clean or dirty prices from a day on: a recorded decision, or else the result of the test. BM 8-9."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="price_modes")
    effective_from = models.DateField(_("effective from"))
    clean_prices = models.BooleanField(_("clean prices"))
    by_test = models.BooleanField()
    reason = models.TextField(_("reason"), blank=True)
    recorded_at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return f"{self.instrument} {self.effective_from}"
