from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.proposals import item_views, views
from core.menu import MenuItem, Section

app_name = "proposals"
_ONE = "work/proposals/<int:pk>/"
_ITEM = _ONE + "items/<int:number>/"
urlpatterns = [
    path("work/proposals/", views.proposals, name="list"),
    path("work/proposals/new/", views.new, name="new"),
    path(_ONE, views.proposal, name="proposal"),
    path(_ONE + "revisions/<int:number>/", views.revision, name="revision"),
    path(_ONE + "edit/", views.amend, name="amend"),
    path(_ONE + "withdraw/", views.withdraw, name="withdraw"),
    path(_ONE + "redraft/", views.redraft, name="redraft"),
    path(_ONE + "comment/", views.comment, name="comment"),
    path(_ONE + "bulk/", item_views.bulk, name="bulk"),
    path(_ONE + "sheet/", item_views.sheet, name="sheet"),
    path(_ITEM, item_views.item, name="item"),
    path(_ITEM + "take-out/", item_views.take_out_or_restore, {"restoring": False}, name="take_out"),
    path(_ITEM + "restore/", item_views.take_out_or_restore, {"restoring": True}, name="restore"),
    path(_ONE + "items/<int:item>/comment/", views.comment, name="item_comment"),
]
MENU = [MenuItem(Section.COMMITTEE, _("Proposals"), "proposals:list", order=10, for_members=True)]
