"""Signing in, one-time links, one's own account, and the administrator's list of accounts."""

from typing import Any

from django.contrib.auth import login, views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import SetPasswordForm, UserCreationForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_http_methods, require_safe
from django.views.generic import FormView

from analysis.errors import InputError
from labeling.studies import invitations, resets, throttle
from labeling.studies.access import require_administrator, user_of


class ChecksPassword(FormView):
    """A form with a password to check, under the same limit as the API's sign-in."""

    http_method_names = ["get", "head", "post"]

    def username(self) -> str:
        raise NotImplementedError

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            attempt = throttle.begin_attempt(request, self.username())
        except throttle.ThrottledError as refusal:
            response = render(request, "studies/throttled.html", {"refusal": refusal}, status=429)
            response["Retry-After"] = refusal.wait_s
            return response
        form = self.get_form()
        if not form.is_valid():
            return self.form_invalid(form)
        throttle.succeed(attempt)
        return self.form_valid(form)


class SignIn(views.LoginView, ChecksPassword):
    template_name = "studies/sign_in.html"

    def username(self) -> str:
        return self.request.POST.get("username", "").strip()


class ChangePassword(views.PasswordChangeView, ChecksPassword):
    template_name = "studies/password.html"
    success_url = reverse_lazy("account")

    def username(self) -> str:
        return user_of(self.request).username

    def form_valid(self, form: Any) -> HttpResponse:
        resets.withdraw_link(user=user_of(self.request))
        return super().form_valid(form)


def _link_ended(request: HttpRequest) -> HttpResponse:
    return render(request, "studies/link_ended.html", status=410)


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def join(request: HttpRequest, secret: str) -> HttpResponse:
    invitation = invitations.find_invitation(secret)
    if invitation is None:
        return _link_ended(request)
    form: UserCreationForm[User] = UserCreationForm(request.POST if request.method == "POST" else None)
    known = request.user.is_authenticated and invitation.study is not None
    if request.method != "POST" or not (known or form.is_valid()):
        return render(request, "studies/join.html", {"invitation": invitation, "form": form, "known": known})
    user = user_of(request) if known else form.save(commit=False)
    try:
        invitations.accept(invitation=invitation, user=user)
    except InputError:
        return _link_ended(request)
    login(request, user)
    return redirect("study", invitation.study_id) if invitation.study_id else redirect("home")


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def reset(request: HttpRequest, secret: str) -> HttpResponse:
    link = resets.find_link(secret)
    if link is None:
        return _link_ended(request)
    form = SetPasswordForm(link.user, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "studies/reset.html", {"account": link.user, "form": form})
    try:
        resets.reset_password(link=link, password=form.cleaned_data["new_password1"])
    except InputError:
        return _link_ended(request)
    login(request, link.user)
    return redirect("home")


@require_safe
def account(request: HttpRequest) -> HttpResponse:
    return render(request, "studies/account.html", {"tokens": user_of(request).tokens.all()})


@require_safe
def accounts(request: HttpRequest) -> HttpResponse:
    require_administrator(request)
    context = {
        "accounts": User.objects.order_by("username"),
        "links": {link.user_id: link for link in resets.open_links()},
    }
    return render(request, "studies/accounts.html", context)


@require_safe
@ensure_csrf_cookie
def api_docs(request: HttpRequest) -> HttpResponse:
    return render(request, "studies/api_docs.html")
