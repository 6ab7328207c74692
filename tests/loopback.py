"""A proxy and a file server on loopback. They need only the standard library, so QGIS's Python can run them."""

import base64
import select
import socket
import threading
from contextlib import contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


@contextmanager
def serving(handler):
    server = ThreadingHTTPServer(("127.0.0.1", 0), handler)
    server.asked = []
    server.address = f"127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


def proxy(login):
    """Tunnels to loopback for those who give the login, as "user:password". It refuses all else with HTTP 407."""
    return serving(partial(_Proxy, "Basic " + base64.b64encode(login.encode()).decode()))


def files(folder):
    """Serves a folder. Below /simple/ it is a package index of the folder's wheels. `asked` lists the requests."""
    return serving(partial(_Files, directory=str(folder)))


class _Proxy(BaseHTTPRequestHandler):
    def __init__(self, authorization, *details):
        self.authorization = authorization
        super().__init__(*details)

    def do_CONNECT(self):
        host, _, port = self.path.partition(":")
        if self.headers["Proxy-Authorization"] != self.authorization or host != "127.0.0.1":
            self.send_error(407)
            return
        self.server.asked.append(self.path)
        with socket.create_connection((host, int(port))) as far:
            self.send_response(200)
            self.end_headers()
            other = {far: self.connection, self.connection: far}
            while True:
                ready = select.select(list(other), [], [])[0][0]
                data = ready.recv(65536)
                if not data:
                    return
                other[ready].sendall(data)

    def do_GET(self):
        self.send_error(407)

    do_POST = do_GET  # noqa: N815

    def log_message(self, *details):
        """Keep the test output quiet."""


class _Files(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if not self.path.startswith("/simple/"):
            super().do_GET()
            return
        name = self.path.split("/")[2].replace("-", "_")
        wheels = [file.name for file in Path(self.directory).glob("*.whl") if file.name.lower().startswith(f"{name}-")]
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write("".join(f'<a href="/{wheel}">{wheel}</a>' for wheel in wheels).encode())

    def log_message(self, *details):
        """Keep the test output quiet."""
