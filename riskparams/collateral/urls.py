from django.urls import path
from django.utils.translation import gettext_lazy as _

from core.menu import MenuItem, Section
from riskparams.collateral import views

app_name = "collateral"
urlpatterns = [
    path("work/portfolios/", views.portfolios, name="portfolios"),
    path("work/portfolios/<slug:alias>/", views.portfolio, name="portfolio"),
]
MENU = [MenuItem(Section.EVIDENCE, _("Portfolios"), "collateral:portfolios", order=15)]
