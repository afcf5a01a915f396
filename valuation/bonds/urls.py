from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from valuation.bonds import views

app_name = "bonds"
urlpatterns = [
    path("work/bonds/", views.bonds, name="list"),
    path("work/bonds/<path:code>/terms/", views.edit_terms, name="terms"),
    path("work/bonds/<path:code>/mode/", views.price_mode, name="mode"),
    path("work/bonds/<path:code>/", views.bond, name="detail"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Bonds"), "bonds:list", order=21)]
