"""Finds a PostgreSQL for the tests, or starts a throwaway one. Only databases made here are touched."""

import os
import pwd
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

import psycopg
from sqlalchemy import make_url

SETTING = "CAPLEDGER_TEST_POSTGRESQL"
ABSENT = f"NO POSTGRESQL: install its server programs, or set {SETTING} to a URL that may create databases"


def programs():
    """The folder of initdb and pg_ctl. Debian keeps them off the PATH."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda p: float(p.parts[-3]))
    found = debian[-1] if debian else shutil.which("initdb")
    return Path(found).resolve().parent if found else None


def find_server():
    """The URL of a server on which we may create databases: the one that is set, or the local default."""
    if url := os.environ.get(SETTING):
        return url
    try:
        with psycopg.connect(url := "postgresql:///postgres", connect_timeout=3) as connection:
            query = "SELECT rolcreatedb OR rolsuper FROM pg_roles WHERE rolname = current_user"
            return url if connection.execute(query).fetchone()[0] else None
    except psycopg.OperationalError:
        return None


@contextmanager
def new_database(server):
    name = f"capledger_test_{uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    try:
        yield make_url(server).set(database=name).render_as_string(hide_password=False)
    finally:
        with psycopg.connect(server, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


class Cluster:
    """A server of the tests' own, on loopback, gone when the block ends."""

    def __init__(self, *settings, initdb=()):
        self.settings, self.initdb = settings, initdb
        self.folder = Path(tempfile.mkdtemp(prefix="capledger-pg-"))
        self.data = self.folder / "data"
        # PostgreSQL refuses to run as root.
        self.user = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
        if self.user:
            os.chown(self.folder, self.user.pw_uid, self.user.pw_gid)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"postgresql://tests@127.0.0.1:{self.port}/postgres"

    def run(self, program, *arguments, check=True, **options):
        if self.user:
            options |= {"user": self.user.pw_uid, "group": self.user.pw_gid, "extra_groups": []}
        command = [programs() / program, "-D", self.data, *arguments]
        return subprocess.run(command, check=check, cwd=self.folder, stdout=subprocess.DEVNULL, **options)

    def start(self, **options):
        settings = [f"port={self.port}", "listen_addresses=127.0.0.1", "unix_socket_directories=''"]
        flags = " ".join(f"-c {setting}" for setting in [*settings, *self.settings])
        self.run("pg_ctl", "start", "--wait", "-l", self.folder / "log", "-o", flags, **options)

    def stop(self, mode="fast"):
        self.run("pg_ctl", "stop", "--wait", "-m", mode, check=False, stderr=subprocess.DEVNULL)

    def __enter__(self):
        plain = "--no-sync", "--auth=trust", "--username=tests", "--encoding=UTF8", "--locale=C"
        self.run("initdb", *plain, *self.initdb)
        self.start()
        return self

    def __exit__(self, *_):
        self.stop("immediate")
        shutil.rmtree(self.folder)
