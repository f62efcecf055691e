from django.urls import path

from labeling.jobs import api as route
from labeling.jobs import pages as page
from labeling.jobs import system_api

api = [
    path("studies/<int:pk>/jobs/", route.Jobs.as_view(), name="jobs"),
    path("jobs/<int:pk>/", route.OneJob.as_view(), name="job"),
    path("jobs/<int:pk>/retry/", route.Retry.as_view(), name="job-retry"),
    path("jobs/<int:pk>/cancel/", route.Cancel.as_view(), name="job-cancel"),
    path("system/", system_api.System.as_view(), name="system"),
    path("system/jobs/<int:pk>/retry/", system_api.SystemRetry.as_view(), name="system-retry"),
]

pages = [path("studies/<int:pk>/jobs/", page.jobs, name="jobs"), path("system/", page.system, name="system")]
