"""A relay on loopback between a ledger and the tests' own server, which cuts the line on cue."""

import socket
from select import select
from socketserver import BaseRequestHandler, ThreadingTCPServer
from threading import Thread

from sqlalchemy import make_url


class Proxy(ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, url):
        super().__init__(("127.0.0.1", 0), _Relay)
        self.target = make_url(url).port
        self.url = make_url(url).set(port=self.server_address[1]).render_as_string()
        self.cue, self.cuts, self.down = None, 0, False

    def cut(self, cue, *, delivered=False, stay_down=False):
        """At the next request that holds these bytes. If `delivered`, only the server's answer is lost."""
        self.cue, self.delivered, self.stay_down = cue, delivered, stay_down

    def __enter__(self):
        Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Relay(BaseRequestHandler):
    def handle(self):
        proxy, client = self.server, self.request
        if proxy.down:
            return
        with socket.create_connection(("127.0.0.1", proxy.target)) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := (ready := select([client, server], [], [])[0][0]).recv(1 << 20):
                if ready is client and proxy.cue and proxy.cue in data:
                    server.sendall(data if proxy.delivered else data[: data.index(proxy.cue)])
                    if proxy.delivered:
                        server.recv(1 << 20)
                    proxy.cue, proxy.cuts, proxy.down = None, proxy.cuts + 1, proxy.stay_down
                    return
                (server if ready is client else client).sendall(data)
