from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.shifts import views

app_name = "public_shifts"
urlpatterns = [path("shifts/", views.shifts, name="day")]
MENU = [MenuItem(Section.PUBLIC, _("Shifts"), "public_shifts:day", order=25)]
