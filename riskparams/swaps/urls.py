from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.swaps import views

app_name = "swaps"
urlpatterns = [
    path("work/swaps/", views.swaps, name="day"),
]
MENU = [MenuItem(Section.DAILY, _("Swap rates"), "swaps:day", order=45)]
