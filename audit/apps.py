from typing import Any

from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate


class AuditConfig(AppConfig):
    name = "audit"

    def ready(self) -> None:
        from audit.writers.waiting import join_the_line

        connection_created.connect(join_the_line)
        pre_migrate.connect(_lift_triggers, sender=self)
        post_migrate.connect(_install_triggers, sender=self)


def _lift_triggers(plan: list[Any], **_: Any) -> None:
    """A trigger would stand in the way of a migration that changes its table."""
    from audit.trail import triggers

    if plan:
        triggers.drop()


def _install_triggers(**_: Any) -> None:
    from audit.trail import triggers

    triggers.install()
