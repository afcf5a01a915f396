from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.dividends import views

app_name = "dividends"
urlpatterns = [
    path("work/dividends/", views.dividends, name="dividends"),
    path("work/dividends/add/", views.add, name="add"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Dividends"), "dividends:dividends", order=50)]
