from django.urls import path

from committee.search import views

app_name = "search"
urlpatterns = [path("work/search/", views.search, name="results")]
