from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from marketdata.inbox import views

app_name = "inbox"
urlpatterns = [
    path("work/inbox/", views.arrivals, name="arrivals"),
    path("work/inbox/expected/", views.expected, name="expected"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Inbox"), "inbox:arrivals", order=11)]
