"""The history of bond groups. A group is known by its code, and exists while it has bonds."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from audit.trail.models import Sealed
from core import clock
from marketdata.instruments.models import Instrument
from valuation.formulas.grouping import CODE_LENGTH


class Cause(models.TextChoices):
    DECISION = "decision", _("Committee decision")
    NEW_BOND = "new_bond", _("New bond of the issuer")
    REDEEMED = "redeemed", _("Redeemed")
    DELISTED = "delisted", _("Delisted")


class GroupChange(Sealed):
    """A bond is in `group`, or in none if that is empty, from a day until its next change. RM 14.7-12."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="group_changes")
    group = models.CharField(_("group"), max_length=CODE_LENGTH, blank=True, db_index=True)
    effective_from = models.DateField(_("effective from"))
    cause = models.CharField(_("cause"), max_length=10, choices=Cause.choices)
    decision = models.CharField(_("decision"), max_length=40, blank=True)
    recorded_at = models.DateTimeField(default=clock.now)

    def __str__(self) -> str:
        return f"{self.instrument} {self.group} {self.effective_from}"
