from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from marketdata.instruments import views

app_name = "instruments"
urlpatterns = [
    path("work/instruments/", views.instruments, name="list"),
    path("work/instruments/-/add/", views.add, name="add"),  # no code begins with a hyphen
    path("work/instruments/<str:code>/", views.detail, name="detail"),
    path("work/instruments/<str:code>/edit/", views.edit, name="edit"),
    path("work/instruments/<str:code>/rename/", views.rename, name="rename"),
    path("work/instruments/<str:code>/t-plus/", views.t_plus, name="t_plus"),
    path("work/issuers/", views.issuers, name="issuers"),
    path("work/issuers/add/", views.add_issuer, name="add_issuer"),
    path("work/issuers/<int:number>/", views.issuer, name="issuer"),
    path("work/issuers/<int:number>/edit/", views.edit_issuer, name="edit_issuer"),
    path("work/issuers/<int:number>/risk-class/", views.risk_class, name="risk_class"),
]
MENU = [
    MenuItem(Section.MARKET_DATA, _("Instruments"), "instruments:list", order=20),
    MenuItem(Section.MARKET_DATA, _("Issuers"), "instruments:issuers", order=25),
]
