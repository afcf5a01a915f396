from datetime import date

from django.db.models import QuerySet
from django.urls import path
from rest_framework import serializers

from committee.public_daily.api import ExactDecimal
from core.api import PublicList
from core.forms import day_from
from valuation.fixings.models import Fixing
from valuation.fixings.queries import all_versions, current_fixings, last_fixing_day
from valuation.formulas.fixings import Window


class FixingSerializer(serializers.Serializer):
    date = serializers.DateField()
    fixing = serializers.ChoiceField([window.value for window in Window], source="window")
    rate = ExactDecimal("Tenge for one dollar; null when no deal counts.")
    deals = serializers.IntegerField()
    volume = ExactDecimal("In dollars.", allow_null=False)
    excluded = serializers.IntegerField(help_text="Deals that the Committee has left out.")
    version = serializers.IntegerField()
    replaced = serializers.BooleanField(help_text="Whether there is a later version.")
    decision = serializers.CharField(allow_blank=True, help_text="The decision that caused this version.")
    published_at = serializers.DateTimeField(source="run.published_at")


class Fixings(PublicList):
    """The USD/KZT fixings of `date`, by default the latest day's, or of the days `from` and `to`."""

    serializer_class = FixingSerializer
    versions = staticmethod(current_fixings)

    def get_queryset(self) -> QuerySet[Fixing]:
        lookups = {"date": "date", "from": "date__gte", "to": "date__lte"}
        asked = {
            lookup: day for name, lookup in lookups.items() if (day := day_from(self.request._request, name))
        }
        return self.versions().filter(**asked or {"date": last_fixing_day() or date.min})


class FixingVersions(Fixings):
    """The same days' fixings, with the versions that corrections have replaced."""

    versions = staticmethod(all_versions)


urlpatterns = [
    path("public/fixings/", Fixings.as_view(), name="public-fixings"),
    path("public/fixings/versions/", FixingVersions.as_view(), name="public-fixing-versions"),
]
