from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from marketdata.reference import views

app_name = "reference"
urlpatterns = [
    path("work/reference/", views.overview, name="overview"),
    path("work/reference/add/", views.add, name="add"),
    path("work/reference/<slug:name>/<slug:currency>/", views.series, name="series"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Reference series"), "reference:overview", order=60)]
