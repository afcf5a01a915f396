from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from marketdata.trading import views

app_name = "trading"
urlpatterns = [
    path("work/trading/", views.records, name="deals"),
    path("work/trading/<slug:kind>/", views.records, name="records"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Trading records"), "trading:deals", order=45)]
