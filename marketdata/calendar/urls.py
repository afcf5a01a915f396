from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from marketdata.calendar import views

app_name = "calendar"
urlpatterns = [
    path("work/calendar/", views.year_page, name="this_year"),
    path("work/calendar/<int:year>/", views.year_page, name="year"),
    path("work/calendar/<int:year>/confirm/", views.confirm, name="confirm"),
    path("work/calendar/amend/", views.amend, name="amend"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Trading calendar"), "calendar:this_year", order=80)]
