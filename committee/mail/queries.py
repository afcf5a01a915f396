from django.db.models import Q, QuerySet

from committee.mail.models import Delivery, Letter
from core import clock


def due() -> QuerySet[Letter]:
    """The letters to try now, the oldest first."""
    return Letter.objects.filter(state=Delivery.WAITING, due_at__lte=clock.now()).order_by("pk")


def stuck() -> QuerySet[Letter]:
    """Letters that have failed at least once and are still unsent, unless the account has been closed."""
    failing = Q(state=Delivery.UNDELIVERABLE) | Q(state=Delivery.WAITING, failure__isnull=False)
    return Letter.objects.filter(failing, user__is_active=True)
