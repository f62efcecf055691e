from django.urls import path

from labeling.workflow.keeping import api as route
from labeling.workflow.keeping import pages as page

api = [
    path("studies/<int:pk>/to-bin/", route.BinStudy.as_view(), name="bin-study"),
    path("participants/<int:pk>/to-bin/", route.BinParticipant.as_view(), name="bin-participant"),
    path("drives/<int:pk>/to-bin/", route.BinDrive.as_view(), name="bin-drive"),
    path("bin/", route.Bin.as_view(), name="bin"),
    path("bin/empty/", route.EmptyBin.as_view(), name="bin-empty"),
    path("bin/<int:pk>/", route.OneBinItem.as_view(), name="bin-item"),
    path("bin/<int:pk>/restore/", route.Restore.as_view(), name="bin-restore"),
    path("participants/<int:pk>/erase/", route.Erase.as_view(), name="erase"),
    path("studies/<int:pk>/exports/", route.Exports.as_view(), name="exports"),
    path("exports/<int:pk>/", route.OneExport.as_view(), name="export"),
    path("exports/<int:pk>/study.zip", route.ExportArchive.as_view(), name="export-archive"),
    path("studies/<int:pk>/imports/archive/", route.ImportArchive.as_view(), name="import-archive"),
]

pages = [
    path("bin/", page.bin_items, name="bin"),
    path("studies/<int:pk>/data/", page.data, name="data"),
]
