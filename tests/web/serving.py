"""Servers of the tests' own: in process, or the real command on a free loopback port."""

import json
import subprocess
import sys
import tempfile
from contextlib import contextmanager

from fastapi.testclient import TestClient

from capledger.web.access.tokens import Tokens
from capledger.web.app import create_app
from capledger.web.settings import Settings
from ledger.store.store import Store


class Site:
    def __init__(self, url, **settings):
        self.url, self.store = str(url), Store(url)
        self.tokens = Tokens(self.store)
        self.app = create_app(self.store, Settings(**{"requests_a_minute": 0, **settings}), "analyst")

    def client(self, secret=None, **options):
        headers = {"Authorization": f"Bearer {secret}"} if secret else {}
        options = {"base_url": "http://localhost", "follow_redirects": True, **options}
        return TestClient(self.app, headers=headers, **options)

    def as_(self, role, name=None, **limits):
        return self.client(self.tokens.create(name or f"{role} token", role, **limits)[1])

    @property
    def position(self):
        return self.store.log().position


@contextmanager
def running(url, *options):
    """Yields its address, and the file that takes its log."""
    command = [
        sys.executable,
        "-m",
        "capledger",
        "serve",
        "--port",
        "0",
        "--format",
        "json",
        "--ledger",
        str(url),
    ]
    with (
        tempfile.NamedTemporaryFile("w+") as log,
        subprocess.Popen([*command, *options], stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        try:
            printed = "".join(iter(lambda: _line(process, log), "}\n")) + "}"
            yield json.loads(printed)["rows"][0]["url"].rstrip("/"), log.name
        finally:
            process.terminate()


def _line(process, log):
    if not (line := process.stdout.readline()):
        log.seek(0)
        raise RuntimeError(f"The server did not start: {log.read()}")
    return line
