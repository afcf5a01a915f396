from django.urls import path

from committee.readings import views

app_name = "readings"
urlpatterns = [path("work/proposals/new/readings/", views.new, name="new")]
