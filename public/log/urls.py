from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.log import views

app_name = "public_log"
urlpatterns = [
    path("log/", views.proof, name="proof"),
    path("log/checkpoint", views.checkpoint, name="checkpoint"),
    path("log/key", views.key, name="key"),
    path("log/<int:index>/", views.entry, name="entry"),
    path("log/<int:index>/<str:name>", views.table, name="table"),
]
MENU = [MenuItem(Section.PUBLIC, _("Proof"), "public_log:proof", order=94)]
