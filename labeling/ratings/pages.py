from django.http import HttpRequest, HttpResponse
from django.shortcuts import render


def queue(request: HttpRequest, pk: int = 0) -> HttpResponse:
    return render(request, "base.html")
