from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _

from committee.mail.models import Delivery, Letter
from committee.mail.queries import stuck
from committee.mail.services import try_again
from core.access import Permission, actor_of, allow
from core.display import badge
from core.tables import Column, Filter, Table

_TONES = {Delivery.WAITING: "info", Delivery.SENT: "good", Delivery.UNDELIVERABLE: "bad"}
LETTERS = Table(
    "e-mail",
    [
        Column("created_at", _("When"), minor=True),
        Column("account", _("Account"), "user__username"),
        Column("subject", _("Subject"), link=lambda letter: letter.path),
        Column("state", _("State"), html=lambda row: badge(row.get_state_display(), _TONES[row.state])),
        Column("attempts", _("Attempts"), numeric=True, minor=True),
        Column("sent_at", _("Sent"), minor=True),
        Column("failure", _("Remarks"), html=lambda letter: letter.failure or "", below=True),
    ],
    search=["user__username", "key"],
    filters=[Filter("state", _("State"), Delivery.choices)],
)


@allow(Permission.READ, write=Permission.KEEP_COMMITTEE)
def outbox(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        count = try_again(actor_of(request))
        messages.success(request, _("Unsent e-mail was queued again: %(count)s.") % {"count": count})
        return redirect("mail:outbox")
    table = LETTERS.bind(request, Letter.objects.select_related("user").order_by("-pk"))
    page = {"title": _("E-mail"), "table": table, "stuck": stuck().exists()}
    return render(request, "committee/mail/outbox.html", page)
