from django.urls import path

from committee.fx_values import views

app_name = "fx_values"
urlpatterns = [
    path("work/proposals/new/swap-rate/", views.swap_rate, name="swap_rate"),
    path("work/proposals/new/futures-price/", views.futures_price, name="futures_price"),
]
