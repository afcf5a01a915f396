from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.parameters import views

app_name = "public_parameters"
urlpatterns = [
    path("parameters/", views.parameters, name="parameters"),
    path("parameters/history/", views.history, name="history"),
    path("parameters/coming/", views.coming, name="coming"),
    path("notices/", views.notices, name="notices"),
    path("notices/<slug:number>/", views.notice, name="notice"),
]
MENU = [
    MenuItem(Section.PUBLIC, _("Risk parameters"), "public_parameters:parameters", order=10),
    MenuItem(Section.PUBLIC, _("Notices"), "public_parameters:notices", order=90),
]
