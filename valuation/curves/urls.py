from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from valuation.curves import views

app_name = "curves"
urlpatterns = [
    path("work/curves/", views.curves, name="list"),
    path("work/curves/build/", views.build, name="build"),
    path("work/curves/<str:currency>/", views.curve, name="detail"),
]
MENU = [MenuItem(Section.DAILY, _("Yield curves"), "curves:list", order=30)]
