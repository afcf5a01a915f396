from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.fixings import views

app_name = "fixings"
urlpatterns = [
    path("work/fixings/", views.day, name="day"),
    path("work/fixings/history/", views.history, name="history"),
    path("work/fixings/calculate/", views.calculate, name="calculate"),
]
MENU = [MenuItem(Section.DAILY, _("Fixings"), "fixings:day", order=40)]
