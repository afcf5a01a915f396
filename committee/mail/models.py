from django.conf import settings
from django.db import models

from core.i18n import Labelled, msg


class Delivery(Labelled):
    WAITING = "waiting", msg("Waiting")
    SENT = "sent", msg("Sent")
    UNDELIVERABLE = "undeliverable", msg("Undeliverable")


class Letter(models.Model):
    """One e-mail to one person. Its words are stored messages, put into their language when it is sent."""

    key = models.CharField(max_length=80, help_text="The occasion. A person gets one letter for each.")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    address = models.EmailField(blank=True, default="", help_text="In place of the account's present one.")
    subject = models.JSONField()
    lines = models.JSONField()
    path = models.CharField(max_length=200, help_text="The page that it leads to.")
    created_at = models.DateTimeField()
    state = models.CharField(max_length=14, choices=Delivery.choices, default=Delivery.WAITING, db_index=True)
    due_at = models.DateTimeField(help_text="No attempt is made before this.")
    attempts = models.PositiveIntegerField(default=0)
    failure = models.JSONField(null=True, help_text="A stored message: why the last attempt failed.")
    sent_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["key", "user"], name="one_letter_an_occasion")]

    def __str__(self) -> str:
        return f"{self.key} to {self.user}"

    @property
    def to(self) -> str:
        return self.address or self.user.email
