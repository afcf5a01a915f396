from django.db import models

from committee.proposals.models import Proposal, Revision
from core.display import show
from core.fields import ExactDecimalField
from core.i18n import Message, msg

FIGURES = ("charged", "concentration", "minimum", "price", "low", "high", "default_rate")
"""Each has a field that ends in `_now` and one that ends in `_after`."""


class Forecast(models.Model):
    """The consequences of one revision, on the figures and the register of one moment.

    A proposal keeps the last one made for its vote, and the last one made for its publication.
    """

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="forecasts")
    revision = models.ForeignKey(Revision, models.PROTECT, related_name="+")
    after_vote = models.BooleanField()
    fingerprint = models.CharField(max_length=64, help_text="Of everything that it rests on.")
    made_at = models.DateTimeField()
    as_of = models.DateField(null=True, help_text="The day of the market data; none before the first run.")
    opening = models.JSONField(default=list, help_text="Stored messages: what the proposal sets.")
    sentences = models.JSONField(help_text="Stored messages: what changes.")
    warnings = models.JSONField(help_text="Stored messages: what it ends, and what will end it.")
    cost = ExactDecimalField(null=True, help_text="The estimated change in collateral, in tenge.")

    def __str__(self) -> str:
        return f"P-{self.proposal_id} at {self.made_at}"

    @property
    def effects(self) -> list[str]:
        """What changes, with what it costs if there are positions."""
        said = [Message.from_json(each) for each in self.sentences]
        if self.cost:
            cost = (
                msg("Participants would need an estimated %(amount)s tenge more in collateral.")
                if self.cost > 0
                else msg("Participants would need an estimated %(amount)s tenge less in collateral.")
            )
            said.append(Message(cost.template, {"amount": show(abs(self.cost), 0)}))
        return list(map(str, said))

    @property
    def provenance(self) -> Message:
        return msg(
            "On the market data of %(day)s; worked out %(when)s.", day=self.as_of, when=show(self.made_at)
        )


class Consequence(models.Model):
    """One instrument now and after. Rates are in percent, and the corridor is the nearest day's."""

    forecast = models.ForeignKey(Forecast, models.CASCADE, related_name="rows", db_index=False)
    position = models.PositiveIntegerField(help_text="What matters most comes first.")
    instrument = models.CharField(max_length=40)
    market = models.CharField(max_length=20)
    changes = models.BooleanField(help_text="Whether any of its daily figures would change.")
    needs_judgement = models.BooleanField()
    charged_now = ExactDecimalField(null=True, help_text="The margin rate.")
    charged_after = ExactDecimalField(null=True)
    concentration_now = ExactDecimalField(null=True)
    concentration_after = ExactDecimalField(null=True)
    minimum_now = ExactDecimalField(null=True, help_text="The minimum margin rate that the run applies.")
    minimum_after = ExactDecimalField(null=True)
    price_now = ExactDecimalField(null=True)
    price_after = ExactDecimalField(null=True)
    low_now = ExactDecimalField(null=True, help_text="The price corridor's lower bound.")
    low_after = ExactDecimalField(null=True)
    high_now = ExactDecimalField(null=True)
    high_after = ExactDecimalField(null=True)
    default_rate_now = ExactDecimalField(null=True)
    default_rate_after = ExactDecimalField(null=True)
    cost = ExactDecimalField(null=True, help_text="The estimated change in collateral, in tenge.")
    remarks = models.JSONField(default=list, help_text="Stored messages.")
    history = models.JSONField(null=True, help_text="For a card: recent days, prices and margin rates.")

    class Meta:
        indexes = [
            models.Index(fields=["forecast", "needs_judgement", "position"], name="consequence_cards"),
            models.Index(fields=["forecast", "position"], name="consequences_in_order"),
        ]

    def __str__(self) -> str:
        return self.instrument
