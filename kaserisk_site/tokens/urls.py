from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from kaserisk_site.tokens import views

app_name = "tokens"
urlpatterns = [
    path("work/tokens/", views.tokens, name="list"),
    path("work/tokens/new/", views.new, name="new"),
    path("work/tokens/new/<int:pk>/", views.new_for, name="new_for"),
    path("work/tokens/<int:pk>/revoke/", views.revoke, name="revoke"),
]
MENU = [MenuItem(Section.RECORDS, _("API tokens"), "tokens:list", order=95)]
