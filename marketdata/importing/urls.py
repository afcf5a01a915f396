from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from marketdata.importing import unknown, views

app_name = "imports"
urlpatterns = [
    path("work/imports/", views.history, name="history"),
    path("work/imports/new/", views.new, name="new"),
    path("work/imports/templates/<slug:kind>.<slug:file_format>", views.template, name="template"),
    path("work/imports/<int:number>/", views.detail, name="detail"),
    path("work/imports/<int:number>/check/", views.check, name="check"),
    path("work/imports/<int:number>/instruments/", unknown.create, name="unknown"),
    path("work/imports/<int:number>/confirm/", views.confirm, name="confirm"),
    path("work/imports/<int:number>/discard/", views.discard, name="discard"),
    path("work/imports/<int:number>/undo/", views.undo, name="undo"),
    path("work/imports/<int:number>/original/", views.original, name="original"),
]
MENU = [MenuItem(Section.MARKET_DATA, _("Imports"), "imports:history", order=10)]
