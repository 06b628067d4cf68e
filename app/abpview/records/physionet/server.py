"""Requests to the archive, with every failure put into words."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import PurePosixPath
from urllib.parse import quote, urlsplit

import requests
import urllib3

from abpview.base.errors import RecordError
from abpview.base.version import __version__
from abpview.records import limits

MIRROR_VARIABLE = "ABPVIEW_PHYSIONET_URL"
_ARCHIVE = "https://physionet.org/files"
_TIMEOUT_S = 20
_PIECE_BYTES = 2**16


class NotFoundError(RecordError):
    """The archive has no such file."""


class Server:
    """PhysioNet, or the mirror that the environment names."""

    def __init__(self) -> None:
        self.url = (os.environ.get(MIRROR_VARIABLE) or _ARCHIVE).rstrip("/")
        self.host = urlsplit(self.url).hostname or self.url
        self._session = requests.Session()
        self._session.headers.update({"User-Agent": f"abpview/{__version__}", "Accept-Encoding": "identity"})

    def close(self) -> None:
        self._session.close()

    def size(self, address: PurePosixPath) -> int | None:
        """In bytes; None if the server does not say."""
        with self._answer("HEAD", address) as response:
            length = response.headers.get("Content-Length", "")
            return int(length) if length.isdecimal() else None

    def text(self, address: PurePosixPath) -> bytes:
        """A header or a list of records."""
        data = b""
        for _, piece in self.pieces(address):
            data += piece
            if len(data) > limits.MAX_HEADER_BYTES:
                raise RecordError(f"{address.name} is too large to be a header or a list of records.")
        return data

    def pieces(self, address: PurePosixPath, offset: int = 0) -> Iterator[tuple[int, bytes]]:
        """A file's bytes with their place in it: from `offset` if the server can, else from the start."""
        with self._answer("GET", address, {"Range": f"bytes={offset}-"} if offset else {}) as response:
            at = offset if response.status_code == HTTPStatus.PARTIAL_CONTENT else 0
            if at and not response.headers.get("Content-Range", "").startswith(f"bytes {at}-"):
                raise RecordError(f"{self.host} sent another part of {address.name} than was asked for.")
            for piece in response.raw.stream(_PIECE_BYTES, decode_content=False):
                yield at, piece
                at += len(piece)

    @contextmanager
    def _answer(
        self, method: str, address: PurePosixPath, headers: dict[str, str] | None = None
    ) -> Iterator[requests.Response]:
        url = f"{self.url}/{quote(str(address))}"
        try:
            with self._session.request(
                method, url, headers=headers, stream=True, timeout=_TIMEOUT_S
            ) as response:
                self._check(response, address)
                yield response
        except requests.exceptions.SSLError as error:
            raise RecordError(
                f"The certificate of {self.host} cannot be verified on this network."
            ) from error
        except requests.RequestException as error:
            raise RecordError(f"Cannot reach {self.host}. Check the network, and try again.") from error
        except urllib3.exceptions.HTTPError as error:
            raise RecordError(f"The connection to {self.host} was lost. Try again to resume.") from error

    def _check(self, response: requests.Response, address: PurePosixPath) -> None:
        status = response.status_code
        if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
            raise NotFoundError(f"{self.host} has no {address}. Check the database, version and record.")
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            raise RecordError(
                f"{self.host} refused {address}. Only open databases can be fetched; "
                "download from a restricted one yourself, and open the files."
            )
        if not response.ok:
            raise RecordError(
                f"{self.host} answered with error {status} for {address.name}. Try again later."
            )
        if "html" in response.headers.get("Content-Type", ""):
            raise RecordError(
                f"{self.host} sent a web page instead of {address.name}. "
                "The database or this network may need you to sign in."
            )
