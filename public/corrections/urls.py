from django.urls import path

from public.corrections import views

app_name = "public_corrections"
urlpatterns = [
    path("corrections/", views.corrections, name="list"),
    path("corrections/<int:number>/", views.correction, name="correction"),
]
