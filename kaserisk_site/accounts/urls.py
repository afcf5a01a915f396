from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from kaserisk_site.accounts import views

app_name = "accounts"
urlpatterns = [
    path("work/account/", views.own, name="own"),
    path("work/account/unlink/", views.unlink, name="unlink"),
    path("work/accounts/", views.accounts, name="accounts"),
    path("work/accounts/new/", views.new, name="new"),
    path("work/accounts/<int:pk>/", views.change, name="change"),
    path("work/accounts/<int:pk>/password/", views.password, name="password"),
]
MENU = [MenuItem(Section.RECORDS, _("Accounts"), "accounts:accounts", order=90)]
