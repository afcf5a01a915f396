from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.daily import views

app_name = "public_daily"
urlpatterns = [
    path("daily/", views.day, name="day"),
    path("instruments/<path:code>/", views.instrument, name="instrument"),
]
MENU = [MenuItem(Section.PUBLIC, _("Daily figures"), "public_daily:day", order=20)]
