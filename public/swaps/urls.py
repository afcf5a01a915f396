from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.swaps import views

app_name = "public_swaps"
urlpatterns = [
    path("swaps/", views.swaps, name="day"),
]
MENU = [MenuItem(Section.PUBLIC, _("Swap rates"), "public_swaps:day", order=55)]
