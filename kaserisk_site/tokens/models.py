from hashlib import sha256

from django.conf import settings
from django.db import models

from core import clock
from core.i18n import Labelled, msg


class TokenState(Labelled):
    ACTIVE = "active", msg("Active")
    EXPIRED = "expired", msg("Expired")
    REVOKED = "revoked", msg("Revoked")


def digest_of(secret: str) -> str:
    """A secret is 256 random bits, so a fast hash without salt is enough."""
    return sha256(secret.encode(errors="replace")).hexdigest()


class Token(models.Model):
    """Only the secret's digest is kept. A token is revoked, never deleted: the trail refers to it."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    scopes = models.JSONField(help_text="The permissions that it may use, where the account holds them.")
    created_at = models.DateTimeField()
    last_day = models.DateField(null=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"token {self.pk}"

    @property
    def state(self) -> TokenState:
        if self.revoked_at:
            return TokenState.REVOKED
        return TokenState.EXPIRED if self.last_day and self.last_day < clock.today() else TokenState.ACTIVE
