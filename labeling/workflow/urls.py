from django.urls import path

from labeling.workflow import api as route
from labeling.workflow import pages as page
from labeling.workflow.keeping import urls as keeping

api = [
    path("sample-study/", route.Sample.as_view(), name="sample-study"),
    path("studies/<int:pk>/progress/", route.Progress.as_view(), name="progress"),
    path("studies/<int:pk>/imports/", route.Imports.as_view(), name="imports"),
    path("studies/<int:pk>/imports/preview/", route.ImportPreview.as_view(), name="import-preview"),
    *keeping.api,
]

pages = [
    path("", page.home, name="home"),
    path("studies/<int:pk>/", page.study, name="study"),
    path("studies/<int:pk>/import/", page.import_folder, name="import"),
    path("drives/<int:pk>/", page.drive, name="drive"),
    *keeping.pages,
]
