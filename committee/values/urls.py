from django.urls import path

from committee.values import views

app_name = "values"
urlpatterns = [
    path("work/proposals/new/parameters/", views.parameters, name="parameters"),
    path("work/proposals/new/value/", views.single, name="single"),
    path("work/proposals/new/opening/", views.opening, name="opening"),
]
