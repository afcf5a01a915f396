from typing import Any

from django import forms
from django.http import HttpRequest

from core.access import Permission, actor_of
from core.api import Routes, serializer
from marketdata.importing.declaring import import_kind
from marketdata.inbox.models import Arrival, Expected
from marketdata.inbox.services import MOST_FILES, expect
from marketdata.inbox.views import ARRIVALS, all_arrivals

routes = Routes("Imports")


class ExpectedKindForm(forms.Form):
    kind = forms.CharField(max_length=40)
    count = forms.IntegerField(min_value=0, max_value=MOST_FILES)


@routes.rows("inbox/", serializer("Arrival", Arrival, "id at kind name sha256 outcome entry"), table=ARRIVALS)
def arrivals(request: HttpRequest) -> Any:
    """The files that were taken from the inbox, the latest first. `entry` is the number of the import."""
    return all_arrivals()


@routes.rows("inbox/expected/", serializer("ExpectedFiles", Expected, "kind files since"))
def expected(request: HttpRequest) -> Any:
    """The kinds of file that are expected on each trading day."""
    return Expected.objects.order_by("kind")


@routes.post("inbox/expected/", None, Permission.EDIT_MARKET_DATA, body=ExpectedKindForm)
def expect_kind(request: HttpRequest, kind: str, count: int) -> None:
    """Say how many files of one kind come on a trading day. With 0 it is no longer expected."""
    others = dict(Expected.objects.values_list("kind", "files"))
    expect(actor_of(request), others | {import_kind(kind).name: count})


urlpatterns = routes.patterns()
