from django.urls import path

from committee.prices import views

app_name = "price_overrides"
urlpatterns = [path("work/prices/propose/", views.new, name="new")]
