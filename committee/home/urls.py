from django.urls import path

from committee.home import views

urlpatterns = [
    path("work/", views.home, name="home"),
    path("work/methodology-review/", views.methodology_review, name="methodology_review"),
]
