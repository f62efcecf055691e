from django.urls import URLPattern, path

from labeling.ratings import pages as page

api: list[URLPattern] = []
pages = [
    path("queue/", page.queue, name="queue"),
    path("ratings/<int:pk>/", page.queue, name="rate"),
    path("drives/<int:pk>/player/", page.queue, name="player"),
]
