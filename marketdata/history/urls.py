from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from marketdata.history import views

app_name = "price_history"
urlpatterns = [
    path("work/price-history/", views.prices, name="prices"),
    path("work/instruments/<str:code>/split/", views.record_split, name="record_split"),
    path("work/instruments/<str:code>/remove-split/", views.remove_split, name="remove_split"),
    path("work/instruments/<str:code>/remove-price/", views.remove_price, name="remove_price"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Price history"), "price_history:prices", order=40)]
