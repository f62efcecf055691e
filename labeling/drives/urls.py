from django.urls import path

from labeling.drives import pages as page
from labeling.drives.api import alignments, beats, drives, media, tus

api = [
    path("studies/<int:pk>/uploads/", tus.Uploads.as_view(), name="uploads"),
    path("uploads/<uuid:pk>", tus.OneUpload.as_view(), name="upload"),
    path("studies/<int:pk>/drives/", drives.Drives.as_view(), name="drives"),
    path("drives/<int:pk>/", drives.OneDrive.as_view(), name="drive"),
    path("drives/<int:pk>/streams/", drives.Streams.as_view(), name="streams"),
    path("streams/<int:pk>/", drives.OneStream.as_view(), name="stream"),
    path("streams/<int:pk>/video/", media.Video.as_view(), name="stream-video"),
    path("streams/<int:pk>/frames/", media.Frames.as_view(), name="stream-frames"),
    path("streams/<int:pk>/heart/", media.Heart.as_view(), name="stream-heart"),
    path("streams/<int:pk>/corrections/", beats.Corrections.as_view(), name="beat-corrections"),
    path("corrections/<int:pk>/", beats.OneCorrection.as_view(), name="beat-correction"),
    path("streams/<int:pk>/alignments/", alignments.Alignments.as_view(), name="alignments"),
    path("alignments/<int:pk>/", alignments.OneAlignment.as_view(), name="alignment"),
    path("alignments/<int:pk>/confirm/", alignments.Confirm.as_view(), name="alignment-confirm"),
    path("alignments/<int:pk>/traces/", alignments.Traces.as_view(), name="alignment-traces"),
]

pages = [path("studies/<int:pk>/drives/new/", page.new_drive, name="new-drive")]
