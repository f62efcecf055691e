"""Resumable uploads: tus 1.0.0 with the creation, checksum and termination extensions."""

import re
from base64 import b64decode
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import APIException, UnsupportedMediaType
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.drives import uploads
from labeling.drives.models import Upload
from labeling.studies.access import RESEARCHERS, find, user_of
from labeling.studies.models import Study

VERSION = "1.0.0"
CHUNK_TYPE = "application/offset+octet-stream"
STATUS_OF = {uploads.WrongOffsetError: 409, uploads.TooLargeError: 413, uploads.ChecksumError: 460}


class UploadSerializer(serializers.ModelSerializer[Upload]):
    class Meta:
        model = Upload
        fields = ("id", "name", "length", "received", "sha256")


class WrongVersion(APIException):
    status_code = 412
    default_detail = f"This server speaks tus {VERSION}."


def _header(name: str, description: str, required: bool = True) -> OpenApiParameter:
    return OpenApiParameter(name, str, OpenApiParameter.HEADER, required=required, description=description)


class TusView(APIView):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.headers.get("Tus-Resumable", VERSION) != VERSION:
            raise WrongVersion

    def options(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Response:
        headers = {
            "Tus-Extension": "creation,checksum,termination",
            "Tus-Checksum-Algorithm": ",".join(uploads.CHECKSUMS),
            "Tus-Max-Size": str(uploads.MAX_BYTES),
        }
        return Response(status=204, headers=headers)

    def handle_exception(self, exc: Exception) -> Response:
        response = super().handle_exception(exc)
        response.status_code = STATUS_OF.get(type(exc), response.status_code)  # type: ignore[arg-type]
        return response

    @property
    def default_response_headers(self) -> dict[str, str]:
        tus = {"Tus-Resumable": VERSION, "Tus-Version": VERSION, "Cache-Control": "no-store"}
        return super().default_response_headers | tus


class Uploads(TusView):
    @extend_schema(
        request=None,
        parameters=[
            _header("Upload-Length", "The file's size in bytes."),
            _header("Upload-Metadata", "`filename`, and optionally the stream's `kind` and `sha256` (hex), in Base64."),
        ],
        responses={201: UploadSerializer},
    )
    def post(self, request: Request, pk: int) -> Response:
        """Begin a tus upload. The last part of the answer's `Location` is the upload's id."""
        study = find(Study, request, RESEARCHERS, pk)
        metadata = _metadata(request)
        name = metadata.get("filename") or metadata.get("name")
        if not name:
            raise InputError("Upload-Metadata must give the file's name under the key 'filename'.")
        if not re.fullmatch(r"|[0-9a-fA-F]{64}", sha256 := metadata.get("sha256", "")):
            raise InputError("The 'sha256' in Upload-Metadata must be 64 hexadecimal digits.")
        length = _count(request, "Upload-Length")
        kind = metadata.get("kind", "")
        upload = uploads.begin(study=study, user=user_of(request), name=name, length=length, sha256=sha256, kind=kind)
        location = request.build_absolute_uri(reverse("api:upload", args=[upload.pk]))
        return Response(UploadSerializer(upload).data, status=201, headers={"Location": location})


class OneUpload(TusView):
    serializer_class = UploadSerializer

    def get(self, request: Request, pk: str) -> Response:
        """How much has arrived. HEAD gives it in the `Upload-Offset` header."""
        upload = _own(request, pk)
        headers = {"Upload-Offset": str(upload.received), "Upload-Length": str(upload.length)}
        return Response(UploadSerializer(upload).data, headers=headers)

    @extend_schema(
        request={CHUNK_TYPE: OpenApiTypes.BINARY},
        parameters=[
            _header("Upload-Offset", "Where this chunk starts."),
            _header("Upload-Checksum", "An algorithm and the chunk's digest in Base64.", required=False),
        ],
        responses={204: None},
    )
    def patch(self, request: Request, pk: str) -> Response:
        """Send the next chunk, of up to 1 GB."""
        upload = _own(request, pk)
        if request.content_type != CHUNK_TYPE:
            raise UnsupportedMediaType(request.content_type)
        offset = _count(request, "Upload-Offset")
        uploads.append(upload=upload, offset=offset, read=request._request.read, checksum=_checksum(request))
        return Response(status=204, headers={"Upload-Offset": str(upload.received)})

    def delete(self, request: Request, pk: str) -> Response:
        """Give up an upload, and delete what has arrived."""
        uploads.discard(upload=_own(request, pk))
        return Response(status=204)


def _own(request: Request, pk: str) -> Upload:
    return find(Upload.objects.filter(user=user_of(request)), request, RESEARCHERS, pk)


def _count(request: Request, header: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text := request.headers.get(header, "")):
        raise InputError(f"The {header} header must be a number of bytes.")
    return int(text)


def _metadata(request: Request) -> dict[str, str]:
    pairs = (pair.strip().partition(" ") for pair in request.headers.get("Upload-Metadata", "").split(","))
    try:
        return {key: b64decode(value, validate=True).decode() for key, _, value in pairs}
    except ValueError:
        raise InputError("The values in Upload-Metadata must be UTF-8 text in Base64.") from None


def _checksum(request: Request) -> tuple[str, bytes] | None:
    algorithm, _, digest = request.headers.get("Upload-Checksum", "").partition(" ")
    if not algorithm:
        return None
    if algorithm not in uploads.CHECKSUMS:
        raise InputError(f"Upload-Checksum must use one of: {', '.join(uploads.CHECKSUMS)}.")
    try:
        return algorithm, b64decode(digest, validate=True)
    except ValueError:
        raise InputError("The digest in Upload-Checksum must be in Base64.") from None
