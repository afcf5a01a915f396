from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.collateral import views

app_name = "public_collateral"
urlpatterns = [path("collateral/", views.calculator, name="calculator")]
MENU = [MenuItem(Section.PUBLIC, _("Calculator"), "public_collateral:calculator", order=75)]
