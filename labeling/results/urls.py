from django.urls import path

from labeling.results.api import exports, hrv, opinions, review, runs, statistics
from labeling.results.pages import opinions as opinion_pages
from labeling.results.pages import participants as participant_pages
from labeling.results.pages import runs as run_pages
from labeling.results.pages import statistics as statistics_pages

api = [
    path("drives/<int:pk>/hrv/", hrv.DriveHrvView.as_view(), name="drive-hrv"),
    path("drives/<int:pk>/hrv.csv", hrv.DriveCsv.as_view(), name="drive-hrv-csv"),
    path("participants/<int:pk>/hrv/", hrv.ParticipantHrv.as_view(), name="participant-hrv"),
    path("participants/<int:pk>/hrv.csv", hrv.ParticipantCsv.as_view(), name="participant-hrv-csv"),
    path("studies/<int:pk>/hrv.csv", hrv.StudyCsv.as_view(), name="study-hrv-csv"),
    path("studies/<int:pk>/statistics/", statistics.StudyStatistics.as_view(), name="statistics"),
    path("studies/<int:pk>/statistics.csv", statistics.StatisticsCsv.as_view(), name="statistics-csv"),
    path(
        "studies/<int:pk>/figures/statistics.<slug:extension>",
        statistics.StatisticsFigure.as_view(),
        name="statistics-figure",
    ),
    path("recipes/", runs.Recipes.as_view(), name="recipes"),
    path("studies/<int:pk>/runs/", runs.Runs.as_view(), name="runs"),
    path("studies/<int:pk>/training/", runs.StudyTraining.as_view(), name="training"),
    path("studies/<int:pk>/comparison/", runs.Comparison.as_view(), name="comparison"),
    path("runs/<int:pk>/", runs.OneRun.as_view(), name="run"),
    path("runs/<int:pk>/retrain/", runs.Retrain.as_view(), name="run-retrain"),
    path("runs/<int:pk>/repeat/", runs.Repeat.as_view(), name="run-repeat"),
    path("runs/<int:pk>/cancel/", runs.Cancel.as_view(), name="run-cancel"),
    path("runs/<int:pk>/drives/", runs.RunDrives.as_view(), name="run-drives"),
    path("runs/<int:pk>/windows/", runs.RunWindows.as_view(), name="run-windows"),
    path("runs/<int:pk>/participants/", review.RunParticipants.as_view(), name="run-participants"),
    path("runs/<int:pk>/model.safetensors", exports.ModelFile.as_view(), name="run-model"),
    path("runs/<int:pk>/tables/<slug:table>.csv", exports.Table.as_view(), name="run-table"),
    path("runs/<int:pk>/tables.xlsx", exports.Workbook.as_view(), name="run-workbook"),
    path("runs/<int:pk>/report.html", exports.Report.as_view(), name="run-report"),
    path("runs/<int:pk>/figures/scores.<slug:extension>", exports.ScoresFigure.as_view(), name="run-scores"),
    path("runs/<int:pk>/figures/matrices.<slug:extension>", exports.MatricesFigure.as_view(), name="run-matrices"),
    path("participants/<int:pk>/override/", review.ParticipantOverride.as_view(), name="participant-override"),
    path("participants/<int:pk>/reviews/", review.Reviews.as_view(), name="participant-reviews"),
    path("studies/<int:pk>/opinions/", opinions.StudyOpinions.as_view(), name="opinions"),
    path("drives/<int:pk>/opinion/", opinions.DriveOpinion.as_view(), name="drive-opinion"),
    path("drives/<int:pk>/opinion/adopt/", opinions.Adopt.as_view(), name="drive-opinion-adopt"),
]

pages = [
    path("studies/<int:pk>/runs/", run_pages.runs, name="runs"),
    path("studies/<int:pk>/comparison/", run_pages.comparison, name="comparison"),
    path("studies/<int:pk>/opinions/", opinion_pages.opinions, name="opinions"),
    path("studies/<int:pk>/statistics/", statistics_pages.statistics, name="statistics"),
    path("runs/<int:pk>/", run_pages.run, name="run"),
    path("runs/<int:pk>/participants/", run_pages.participants, name="run-participants"),
    path("runs/<int:pk>/windows/", run_pages.windows, name="run-windows"),
    path("runs/<int:pk>/details/", run_pages.details, name="run-details"),
    path("participants/<int:pk>/", participant_pages.participant, name="participant"),
]
