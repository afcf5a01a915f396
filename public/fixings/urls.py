from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.fixings import views

app_name = "public_fixings"
urlpatterns = [
    path("fixings/", views.fixings, name="list"),
]
MENU = [MenuItem(Section.PUBLIC, _("Fixings"), "public_fixings:list", order=52)]
