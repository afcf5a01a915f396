from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.baskets import views

app_name = "baskets"
urlpatterns = [
    path("work/baskets/", views.baskets, name="baskets"),
    path("work/baskets/change/", views.change, name="change"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Repo baskets"), "baskets:baskets", order=23)]
