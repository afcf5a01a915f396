"""Accounts, and facts about the installation as a whole."""

from django.contrib.auth.models import AbstractUser
from django.db import models


class User(AbstractUser):
    """A person's account. Roles come from groups and committee seats, never from `is_superuser`."""

    language = models.CharField(max_length=8, blank=True, help_text="For e-mail; empty means the site's.")

    scopes: frozenset[str] | None = None
    """Set for a request made with a token: the only permissions that it may use."""

    def __str__(self) -> str:
        return self.get_full_name() or self.username


class Installation(models.Model):
    """At most one row."""

    is_demo = models.BooleanField(default=False)

    def __str__(self) -> str:
        return "demo" if self.is_demo else "real"

    @classmethod
    def holds_demo(cls) -> bool:
        """Whether this database holds the synthetic market."""
        return cls.objects.filter(is_demo=True).exists()
