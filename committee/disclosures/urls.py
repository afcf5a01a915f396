from django.urls import path

from committee.disclosures import views

app_name = "disclosures"
urlpatterns = [path("work/proposals/new/disclosure/", views.new, name="new")]
