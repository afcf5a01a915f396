from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.register import views

app_name = "register"
urlpatterns = [
    path("work/register/", views.in_force, name="in_force"),
    path("work/register/history/", views.history, name="history"),
    path("work/register/catalogue/", views.catalogue, name="catalogue"),
]
MENU = [MenuItem(Section.COMMITTEE, _("Register"), "register:in_force", order=30, for_members=True)]
