from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from public.site import feed, views

app_name = "public_site"
urlpatterns = [
    path("", views.front, name="front"),
    path("search/", views.search, name="search"),
    path("feed.atom", feed.atom, name="feed"),
    path("downloads/", views.downloads, name="downloads"),
    path("downloads/<slug:when>/<slug:name>.<slug:file_format>", views.download, name="download"),
]
MENU = [
    MenuItem(Section.PUBLIC, _("Instruments"), "public_site:search", order=5),
    MenuItem(Section.PUBLIC, _("Downloads"), "public_site:downloads", order=95),
]
