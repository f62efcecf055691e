"""A limit on wrong passwords. It is kept in the database, so it holds across web processes and restarts."""

import math
import unicodedata
from datetime import timedelta

from django.db.models import Q
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from labeling.studies.models import SignInAttempt

WINDOW = timedelta(minutes=15)
# The first limit is the lowest, so that someone who guesses from elsewhere does not easily lock the owner out.
MOST_FOR_ACCOUNT_FROM_ADDRESS = 10
MOST_FOR_ACCOUNT = 50
MOST_FROM_ADDRESS = 200


class ThrottledError(Exception):
    def __init__(self, wait: timedelta) -> None:
        self.wait_s = max(1, math.ceil(wait.total_seconds()))
        super().__init__(
            f"Too many wrong passwords. Try again in {math.ceil(self.wait_s / 60)} min, "
            "or ask the administrator for a reset link."
        )


def begin_attempt(request: HttpRequest, username: str) -> SignInAttempt:
    """Call this before checking a password. The attempt counts as wrong until it is passed to :func:`succeed`."""
    now = timezone.now()
    SignInAttempt.objects.filter(at__lte=now - WINDOW).delete()
    # Written before counting: of many guesses sent at once, each then sees the others.
    attempt = SignInAttempt.objects.create(
        account=_key(username), address=_key(request.META.get("REMOTE_ADDR", "")), at=now
    )
    account, address = Q(account=attempt.account), Q(address=attempt.address)
    limits = {account & address: MOST_FOR_ACCOUNT_FROM_ADDRESS, account: MOST_FOR_ACCOUNT, address: MOST_FROM_ADDRESS}
    others = SignInAttempt.objects.exclude(pk=attempt.pk).order_by("-at").values_list("at", flat=True)
    full_since = [at for which, most in limits.items() for at in others.filter(which)[most - 1 : most]]
    if full_since:
        attempt.delete()
        raise ThrottledError(max(full_since) + WINDOW - now)
    return attempt


def succeed(attempt: SignInAttempt) -> None:
    SignInAttempt.objects.filter(account=attempt.account, address=attempt.address).delete()


def forget(username: str) -> None:
    SignInAttempt.objects.filter(account=_key(username)).delete()


def _key(text: str) -> str:
    return salted_hmac("sign-in", unicodedata.normalize("NFKC", text).casefold(), algorithm="sha256").hexdigest()
