"""A stand-in for PhysioNet on the loopback interface. Import `archive` into a test module to use it."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest


class _Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self._answer()

    def do_GET(self):
        body = self._answer()
        self.wfile.write(body[: self.server.cut_after])
        self.server.sent += len(body[: self.server.cut_after])

    def _answer(self):
        server, path = self.server, self.server.root / unquote(self.path).lstrip("/")
        server.asked.append(self.path)
        body = path.read_bytes() if path.is_file() else b""
        status = server.status or (200 if path.is_file() else 404)
        first = int(self.headers.get("Range", "bytes=0-")[6:-1]) if server.ranges else 0
        self.send_response(206 if first else status)
        if first:
            self.send_header("Content-Range", f"bytes {first}-{len(body) - 1}/{len(body)}")
        self.send_header("Content-Type", server.content_type)
        self.send_header("Content-Length", str(len(body) - first))
        self.end_headers()
        if self.command == "GET" and path.suffix == ".dat":
            server.flowing.wait(30)
        return body[first:]

    def log_message(self, *arguments):
        pass


class Archive(ThreadingHTTPServer):
    """Serves `root`. The attributes make it misbehave, and record what it was asked."""

    def __init__(self, root):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.root, self.asked, self.sent = root, [], 0
        self.status, self.cut_after, self.ranges = None, None, True
        self.content_type = "application/octet-stream"
        self.flowing = threading.Event()
        self.flowing.set()

    def handle_error(self, request, client_address):
        """A client that stops a download hangs up."""

    def go_offline(self):
        self.flowing.set()
        self.shutdown()
        self.server_close()


@pytest.fixture(autouse=True)
def archive(tmp_path, monkeypatch):
    server = Archive(tmp_path / "archive")
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("ABPVIEW_PHYSIONET_URL", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    server.go_offline()
