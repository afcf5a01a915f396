from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.prices import views

app_name = "prices"
urlpatterns = [
    path("work/prices/", views.prices, name="list"),
    path("work/prices/<int:pk>/", views.price, name="price"),
    path("work/prices/value/", views.value, name="value"),
    path("work/prices/spreads/", views.spreads, name="spreads"),
    path("work/prices/rates/", views.rates, name="rates"),
    path("work/prices/balancing/", views.balancing, name="balancing"),
    path("work/prices/balancing/<path:code>/", views.adjust, name="adjust"),
]
MENU = [MenuItem(Section.DAILY, _("Settlement prices"), "prices:list", order=20)]
