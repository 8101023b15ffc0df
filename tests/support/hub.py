"""A model hub on this machine, for the tests of downloading."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

BREAK = "break"  # the connection ends at 99 %


class Asked(NamedTuple):
    path: str
    start: int
    authorization: str | None


@contextmanager
def hub(monkeypatch, content, mishaps=(), tls=None):
    """Gives the list of what is asked for. The first requests each meet a mishap: a status, or `BREAK`."""
    asked = []
    waiting = iter(mishaps)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            start = int(self.headers.get("Range", "0").removeprefix("bytes=").rstrip("-"))
            asked.append(Asked(self.path, start, self.headers["Authorization"]))
            mishap = next(waiting, None)
            if isinstance(mishap, int):
                self.send_error(mishap)
                return
            self.send_response(206 if start else 200)
            self.send_header("Content-Length", str(len(content) - start))
            if start:
                self.send_header("Content-Range", f"bytes {start}-{len(content) - 1}/{len(content)}")
            self.end_headers()
            with suppress(ConnectionError):
                self.wfile.write(content[start : len(content) * 99 // 100 if mishap == BREAK else None])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("HF_ENDPOINT", f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("HF_TOKEN", "hf_made_up")  # so that a developer's own is not read
        try:
            yield asked
        finally:
            server.shutdown()
