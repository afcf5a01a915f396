from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.overrides import views
from core.menu import MenuItem, Section

app_name = "overrides"
urlpatterns = [path("work/overrides/", views.report, name="report")]
MENU = [MenuItem(Section.EVIDENCE, _("Overrides"), "overrides:report", order=40)]
