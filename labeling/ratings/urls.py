from django.urls import path

from labeling.ratings import pages as page
from labeling.ratings import study_pages
from labeling.ratings.api import files, media, ratings, review, study

api = [
    path("queue/", ratings.Queue.as_view(), name="queue"),
    path("ratings/<int:pk>/", ratings.OneRating.as_view(), name="rating"),
    path("ratings/<int:pk>/player/", ratings.Player.as_view(), name="rating-player"),
    path("ratings/<int:pk>/edits/", ratings.Edits.as_view(), name="rating-edits"),
    path("ratings/<int:pk>/revisions/", ratings.Revisions.as_view(), name="rating-revisions"),
    path("ratings/<int:pk>/restore/", ratings.Restore.as_view(), name="rating-restore"),
    path("ratings/<int:pk>/viewing/", ratings.Viewing.as_view(), name="rating-viewing"),
    path("ratings/<int:pk>/submit/", ratings.Submit.as_view(), name="rating-submit"),
    path("ratings/<int:pk>/reopen/", ratings.Reopen.as_view(), name="rating-reopen"),
    path("ratings/<int:pk>/again/", ratings.Again.as_view(), name="rating-again"),
    path("ratings/<int:pk>/video/", media.RatersVideo.as_view(), name="rating-video"),
    path("ratings/<int:pk>/frames/", media.RatersFrames.as_view(), name="rating-frames"),
    path("ratings/<int:pk>/thumbnails/", media.RatersThumbnails.as_view(), name="rating-thumbnails"),
    path("ratings/<int:pk>/heart/", media.RatersHeart.as_view(), name="rating-heart"),
    path("ratings/<int:pk>/withdraw/", review.Withdraw.as_view(), name="rating-withdraw"),
    path("ratings/<int:pk>/send-back/", review.SendBack.as_view(), name="rating-send-back"),
    path("streams/<int:pk>/thumbnails/", media.Thumbnails.as_view(), name="stream-thumbnails"),
    path("drives/<int:pk>/ratings/", review.DriveRatings.as_view(), name="drive-ratings"),
    path("drives/<int:pk>/player/", review.Player.as_view(), name="drive-player"),
    path("drives/<int:pk>/comparison/", review.Comparison.as_view(), name="drive-comparison"),
    path("drives/<int:pk>/draft/", review.Draft.as_view(), name="drive-draft"),
    path("drives/<int:pk>/truths/", review.Truths.as_view(), name="drive-truths"),
    path("drives/<int:pk>/reference/", review.Reference.as_view(), name="drive-reference"),
    path("drives/<int:pk>/agreement/", review.DriveAgreement.as_view(), name="drive-agreement"),
    path("drives/<int:pk>/labels/", files.Labels.as_view(), name="drive-labels"),
    path("drives/<int:pk>/labels/preview/", files.LabelPreview.as_view(), name="drive-labels-preview"),
    path("drives/<int:pk>/self-reports/", files.SelfReports.as_view(), name="self-reports"),
    path("drives/<int:pk>/self-reports/import/", files.SelfReportImport.as_view(), name="self-reports-import"),
    path("self-reports/<int:pk>/", files.OneSelfReport.as_view(), name="self-report"),
    path("drives/<int:pk>/examples/", study.DriveExamples.as_view(), name="drive-examples"),
    path("studies/<int:pk>/examples/", study.StudyExamples.as_view(), name="examples"),
    path("examples/<int:pk>/", study.OneExample.as_view(), name="example"),
    path("examples/<int:pk>/video/", study.ExampleVideo.as_view(), name="example-video"),
    path("studies/<int:pk>/rating-rules/", study.StudyRules.as_view(), name="rating-rules"),
    path("studies/<int:pk>/scheme/", study.StudyScheme.as_view(), name="study-scheme"),
    path("studies/<int:pk>/raters/", study.Raters.as_view(), name="raters"),
    path("studies/<int:pk>/waivers/", study.Waivers.as_view(), name="waivers"),
    path("studies/<int:pk>/agreement/", study.StudyAgreement.as_view(), name="agreement"),
    path("studies/<int:pk>/marks/", files.AllMarks.as_view(), name="marks"),
]

pages = [
    path("queue/", page.queue, name="queue"),
    path("ratings/<int:pk>/", page.rate, name="rate"),
    path("drives/<int:pk>/player/", page.player, name="player"),
    path("drives/<int:pk>/agreement/", study_pages.drive_agreement, name="drive-agreement"),
    path("studies/<int:pk>/agreement/", study_pages.study_agreement, name="agreement"),
    path("studies/<int:pk>/rating/", study_pages.rating, name="rating"),
    path("studies/<int:pk>/rating/rules/", study_pages.rules, name="rating-rules"),
    path("studies/<int:pk>/rating/scheme/", study_pages.scheme, name="scheme"),
]
