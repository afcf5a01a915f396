from django.db.models import QuerySet
from django.http import HttpRequest

from committee.mail.models import Letter
from committee.mail.services import try_again
from committee.mail.views import LETTERS
from core.access import Permission, actor_of
from core.api import CharField, IntegerField, Routes, serializer

routes = Routes("Committees")

LETTER = serializer(
    "Letter",
    Letter,
    "created_at state attempts sent_at",
    account="user__username",
    subject=CharField(),
    failure=CharField(allow_null=True),
)


@routes.rows("mail/", LETTER, table=LETTERS)
def letters(request: HttpRequest) -> QuerySet[Letter]:
    """E-mail and its delivery, the latest first."""
    return Letter.objects.order_by("-pk")


@routes.post("mail/retry/", serializer("Requeued", count=IntegerField()), Permission.KEEP_COMMITTEE)
def retry(request: HttpRequest) -> dict[str, int]:
    """Queue again every letter that has failed."""
    return {"count": try_again(actor_of(request))}


urlpatterns = routes.patterns()
