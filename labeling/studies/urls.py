from django.contrib.auth import views as auth
from django.urls import path

from labeling.studies import account_pages
from labeling.studies import pages as page
from labeling.studies.api import accounts, audit, people, studies

api = [
    path("sign-in/", accounts.SignIn.as_view(), name="sign-in"),
    path("tokens/", accounts.Tokens.as_view(), name="tokens"),
    path("tokens/<int:pk>/", accounts.OneToken.as_view(), name="token"),
    path("accounts/", accounts.Accounts.as_view(), name="accounts"),
    path("accounts/<int:pk>/reset-link/", accounts.AccountResetLink.as_view(), name="reset-link"),
    path("schemes/", studies.Schemes.as_view(), name="schemes"),
    path("studies/", studies.Studies.as_view(), name="studies"),
    path("studies/<int:pk>/", studies.OneStudy.as_view(), name="study"),
    path("studies/<int:pk>/cohorts/", studies.Cohorts.as_view(), name="cohorts"),
    path("cohorts/<int:pk>/", studies.OneCohort.as_view(), name="cohort"),
    path("studies/<int:pk>/participants/", studies.Participants.as_view(), name="participants"),
    path("participants/<int:pk>/", studies.OneParticipant.as_view(), name="participant"),
    path("studies/<int:pk>/members/", people.Members.as_view(), name="members"),
    path("members/<int:pk>/", people.OneMember.as_view(), name="member"),
    path("studies/<int:pk>/invitations/", people.Invitations.as_view(), name="invitations"),
    path("invitations/<int:pk>/", people.OneInvitation.as_view(), name="invitation"),
    path("studies/<int:pk>/audit/", audit.AuditLog.as_view(), name="audit"),
]

pages = [
    path("sign-in/", account_pages.SignIn.as_view(), name="sign-in"),
    path("sign-out/", auth.LogoutView.as_view(), name="sign-out"),
    path("join/<slug:secret>/", account_pages.join, name="join"),
    path("reset/<slug:secret>/", account_pages.reset, name="reset"),
    path("account/", account_pages.account, name="account"),
    path("account/password/", account_pages.ChangePassword.as_view(), name="password"),
    path("accounts/", account_pages.accounts, name="accounts"),
    path("api/", account_pages.api_docs, name="api-docs"),
    path("studies/<int:pk>/people/", page.people, name="people"),
    path("studies/<int:pk>/participants/", page.participants, name="participants"),
    path("studies/<int:pk>/audit/", page.audit, name="audit"),
]
