from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.mail import views
from core.menu import MenuItem, Section

app_name = "mail"
urlpatterns = [path("work/mail/", views.outbox, name="outbox")]
MENU = [MenuItem(Section.RECORDS, _("E-mail"), "mail:outbox", order=68)]
