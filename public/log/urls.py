from django.urls import path

from public.log import views

app_name = "public_log"
urlpatterns = [
    path("log/", views.proof, name="proof"),
    path("log/checkpoint", views.checkpoint, name="checkpoint"),
    path("log/key", views.key, name="key"),
    path("log/<int:index>/", views.entry, name="entry"),
    path("log/<int:index>/<str:name>", views.table, name="table"),
]
