from django.urls import path

from committee.price_overrides import views

app_name = "price_overrides"
urlpatterns = [path("work/prices/propose/", views.new, name="new")]
