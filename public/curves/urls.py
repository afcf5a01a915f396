from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.curves import views

app_name = "public_curves"
urlpatterns = [
    path("curves/", views.curves, name="curves"),
    path("curves/history/", views.history, name="history"),
]
MENU = [MenuItem(Section.PUBLIC, _("Yield curves"), "public_curves:curves", order=50)]
