"""What the trading system and other venues report.

Numbers are floats, which keep 15 significant digits: `core.numbers.to_decimal` gives back the decimal that
the file held, for the calculations that must be exact.
"""

from django.db import models
from django.utils.translation import gettext_lazy as _

from marketdata.importing.models import Imported
from marketdata.instruments.models import TENGE, Instrument


class Mode(models.TextChoices):
    OPEN = "open", _("Open market")
    NEGOTIATED = "negotiated", _("Negotiated")
    SWAP = "swap", _("Swap")


class RepoMode(models.TextChoices):
    AUCTION = "auction", _("Auction")
    NEGOTIATED = "negotiated", _("Negotiated")
    NBK_BASKET = "nbk_basket", _("National Bank's basket")


class Side(models.TextChoices):
    BUY = "buy", _("Buy")
    SELL = "sell", _("Sell")


class Numbered(Imported):
    """A record of the trading system, known by its day, instrument and number. Amounts are in `currency`."""

    date = models.DateField(_("date"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="%(class)ss", db_index=False)
    number = models.CharField(_("number"), max_length=40)
    currency = models.CharField(_("currency"), max_length=3, default=TENGE)

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["date", "instrument", "number"], name="one_%(class)s_a_number")
        ]
        indexes = [models.Index(fields=["instrument", "date"], name="%(class)ss_of_instrument")]

    def __str__(self) -> str:
        return f"{self.instrument} {self.date} {self.number}"


class Deal(Numbered):
    """A clean-price bond's price is in percent of face, and a swap instrument's in percent a year."""

    time = models.DateTimeField(_("time"))
    price = models.FloatField(_("price"))
    quantity = models.FloatField(_("quantity"))
    amount = models.FloatField(_("amount"), null=True)  # only a swap may lack it
    settles_on = models.DateField(_("settlement date"))
    mode = models.CharField(_("mode"), max_length=12, choices=Mode.choices, default=Mode.OPEN)


class Order(Numbered):
    """An order with no `removed_at` stood until the close."""

    side = models.CharField(_("side"), max_length=4, choices=Side.choices)
    placed_at = models.DateTimeField(_("placed"))
    removed_at = models.DateTimeField(_("removed"), null=True)
    price = models.FloatField(_("price"))
    quantity = models.FloatField(_("quantity"))
    amount = models.FloatField(_("amount"), null=True)
    settles_on = models.DateField(_("settlement date"))
    mode = models.CharField(_("mode"), max_length=12, choices=Mode.choices, default=Mode.OPEN)


class RepoDeal(Numbered):
    """A repo in a security, a basket or a certificate. The rate is in percent a year."""

    time = models.DateTimeField(_("time"))
    opens_on = models.DateField(_("opening date"))
    closes_on = models.DateField(_("closing date"))
    rate = models.FloatField(_("rate"))
    amount = models.FloatField(_("amount"))
    mode = models.CharField(_("mode"), max_length=12, choices=RepoMode.choices, default=RepoMode.AUCTION)


class ExternalQuote(Imported):
    """A day's quote from an information system. `dirty` says that a bond's includes accrued interest."""

    date = models.DateField(_("date"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="external_quotes")
    bid = models.FloatField(_("bid"), null=True)
    ask = models.FloatField(_("ask"), null=True)
    last = models.FloatField(_("last price"), null=True)
    currency = models.CharField(_("currency"), max_length=3, default=TENGE)
    dirty = models.BooleanField(_("dirty price"), default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["date", "instrument"], name="one_external_quote_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"


class Placement(Imported):
    """A primary sale of bonds: a clean price in percent of face, a yield in percent, or both. VM 19."""

    date = models.DateField(_("date"))
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="placements")
    price = models.FloatField(_("price"), null=True)
    yield_rate = models.FloatField(_("yield"), null=True)
    amount = models.FloatField(_("amount"))
    currency = models.CharField(_("currency"), max_length=3, default=TENGE)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "instrument"], name="one_placement_a_day")]

    def __str__(self) -> str:
        return f"{self.instrument} {self.date}"
