from django.urls import path

from committee.papers import views

app_name = "papers"
urlpatterns = [
    path("work/proposals/<int:pk>/pack/", views.pack_page, name="pack"),
    path("work/decisions/<slug:number>/minutes/", views.minutes_page, name="minutes"),
    path("work/decisions/<slug:number>/minutes/note/", views.note, name="note"),
]
