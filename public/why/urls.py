from django.urls import path

from public.why import views

app_name = "public_why"
urlpatterns = [
    path("why/prices/<slug:day>/<path:code>/", views.price, name="price"),
    path("why/<slug:market>/<slug:day>/<path:subject>/", views.day, name="day"),
]
