from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.method import views

app_name = "public_method"
urlpatterns = [path("method/", views.method, name="method")]
MENU = [MenuItem(Section.PUBLIC, _("Method"), "public_method:method", order=92)]
