from django.contrib.auth import views as auth
from django.urls import path, reverse_lazy

from labeling.studies import pages as page
from labeling.studies.api import people, studies

api = [
    path("sign-in/", people.SignIn.as_view(), name="sign-in"),
    path("tokens/", people.Tokens.as_view(), name="tokens"),
    path("tokens/<int:pk>/", people.OneToken.as_view(), name="token"),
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
]

pages = [
    path("sign-in/", auth.LoginView.as_view(template_name="studies/sign_in.html"), name="sign-in"),
    path("sign-out/", auth.LogoutView.as_view(), name="sign-out"),
    path("join/<slug:secret>/", page.join, name="join"),
    path("account/", page.account, name="account"),
    path(
        "account/password/",
        auth.PasswordChangeView.as_view(template_name="studies/password.html", success_url=reverse_lazy("account")),
        name="password",
    ),
    path("studies/<int:pk>/people/", page.people, name="people"),
    path("studies/<int:pk>/participants/", page.participants, name="participants"),
]
