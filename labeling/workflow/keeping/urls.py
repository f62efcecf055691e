from django.urls import path

from labeling.workflow.keeping import pages as page
from labeling.workflow.keeping.api import archives, deleting

api = [
    path("studies/<int:pk>/to-bin/", deleting.BinStudy.as_view(), name="bin-study"),
    path("participants/<int:pk>/to-bin/", deleting.BinParticipant.as_view(), name="bin-participant"),
    path("drives/<int:pk>/to-bin/", deleting.BinDrive.as_view(), name="bin-drive"),
    path("bin/", deleting.Bin.as_view(), name="bin"),
    path("bin/empty/", deleting.EmptyBin.as_view(), name="bin-empty"),
    path("bin/<int:pk>/", deleting.OneBinItem.as_view(), name="bin-item"),
    path("bin/<int:pk>/restore/", deleting.Restore.as_view(), name="bin-restore"),
    path("participants/<int:pk>/erase/", deleting.Erase.as_view(), name="erase"),
    path("studies/<int:pk>/exports/", archives.Exports.as_view(), name="exports"),
    path("exports/<int:pk>/", archives.OneExport.as_view(), name="export"),
    path("exports/<int:pk>/study.zip", archives.ExportArchive.as_view(), name="export-archive"),
    path("studies/<int:pk>/imports/archive/", archives.ImportArchive.as_view(), name="import-archive"),
]

pages = [
    path("bin/", page.bin_items, name="bin"),
    path("studies/<int:pk>/data/", page.data, name="data"),
]
