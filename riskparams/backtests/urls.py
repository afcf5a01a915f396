from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.backtests import views

app_name = "backtests"
urlpatterns = [
    path("work/backtests/", views.market_page, name="market"),
    path("work/backtests/<slug:market>/<path:code>/", views.instrument_page, name="instrument"),
]
MENU = [MenuItem(Section.EVIDENCE, _("Backtests"), "backtests:market", order=10, for_members=True)]
