from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.prices import views

app_name = "public_prices"
urlpatterns = [
    path("prices/", views.prices, name="list"),
    path("prices/central-rates/", views.central_rates, name="central_rates"),
    path("prices/balancing/", views.balancing, name="balancing"),
]
MENU = [MenuItem(Section.PUBLIC, _("Settlement prices"), "public_prices:list", order=30)]
