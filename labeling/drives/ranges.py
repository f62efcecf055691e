"""Sending a file in bounded ranges, so that a paused player holds no thread."""

import re
from pathlib import Path

from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase

MAX_RANGE_BYTES = 2 << 20


def send_file(request: HttpRequest, path: Path, content_type: str) -> HttpResponseBase:
    """The caller has checked that this person may have the file."""
    try:
        status = path.stat()
    except FileNotFoundError:
        raise Http404 from None
    size = status.st_size
    tag = f'"{status.st_mtime_ns:x}-{size:x}"'
    headers = {"Accept-Ranges": "bytes", "ETag": tag}
    if request.headers.get("If-None-Match") == tag:
        return HttpResponse(status=304, headers=headers)
    asked = re.fullmatch(r"bytes=([0-9]{0,18})-([0-9]{0,18})", request.headers.get("Range", ""))
    if not asked or not any(asked.groups()) or request.headers.get("If-Range", tag) != tag:
        return FileResponse(path.open("rb"), content_type=content_type, headers=headers)
    if asked[1]:
        first, last = int(asked[1]), int(asked[2] or size - 1)
    else:
        first, last = max(0, size - int(asked[2])), size - 1
    last = min(last, size - 1, first + MAX_RANGE_BYTES - 1)
    if first > last:
        return HttpResponse(status=416, headers={"Content-Range": f"bytes */{size}"})
    with path.open("rb") as file:
        file.seek(first)
        content = file.read(last - first + 1)
    headers["Content-Range"] = f"bytes {first}-{last}/{size}"
    return HttpResponse(content, status=206, content_type=content_type, headers=headers)
