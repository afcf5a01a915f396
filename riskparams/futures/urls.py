from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.futures import views

app_name = "futures"
urlpatterns = [
    path("work/futures/", views.contracts, name="contracts"),
    path("work/futures/constituents/", views.constituents, name="constituents"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Futures"), "futures:contracts", order=22)]
