from django.urls import URLPattern, path

from labeling.workflow import pages as page

api: list[URLPattern] = []

pages = [
    path("", page.home, name="home"),
    path("studies/<int:pk>/", page.study, name="study"),
    path("drives/<int:pk>/", page.drive, name="drive"),
]
