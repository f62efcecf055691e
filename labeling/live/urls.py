from django.urls import path

from labeling.live import pages as page
from labeling.live.api import chunks, drives

api = [
    path("studies/<int:pk>/live-drives/", drives.LiveDrives.as_view(), name="live-drives"),
    path("live-drives/<int:pk>/", drives.OneLiveDrive.as_view(), name="live-drive"),
    path("live-drives/<int:pk>/token/", drives.DriveToken.as_view(), name="live-token"),
    path("live-drives/<int:pk>/chunks/", chunks.Chunks.as_view(), name="live-chunks"),
    path("live-drives/<int:pk>/screen/", drives.Screen.as_view(), name="live-screen"),
    path("live-drives/<int:pk>/readings.csv", drives.ReadingsCsv.as_view(), name="live-readings"),
    path("live-drives/<int:pk>/replay/", drives.Replay.as_view(), name="live-replay"),
    path("live-drives/<int:pk>/finish/", drives.Finish.as_view(), name="live-finish"),
    path("live-drives/<int:pk>/marks/", drives.Marks.as_view(), name="live-marks"),
    path("live-drives/<int:pk>/marks/<uuid:key>/", drives.OneMark.as_view(), name="live-mark"),
]

pages = [
    path("studies/<int:pk>/live/", page.live_drives, name="live-drives"),
    path("live-drives/<int:pk>/", page.live_drive, name="live-drive"),
]
