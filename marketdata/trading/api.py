from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from core.api import Routes, serializer
from marketdata.trading.tables import RECORDS, Records

routes = Routes("Market data")


def _declare(records: Records) -> None:
    answer = serializer(records.model.__name__, records.model, "*", instrument="instrument__code")

    @routes.rows(f"{records.kind}/", answer, table=records.table(), match={"instrument": "instrument__code"})
    def rows(request: HttpRequest) -> QuerySet[Any]:
        """Imported trading records, the latest first."""
        return records.rows()


for each in RECORDS.values():
    _declare(each)


urlpatterns = routes.patterns()
