"""A TCP proxy on loopback that can cut and delay the link between a client and its server."""

import contextlib
import socket
import threading
import time


class Proxy:
    def __init__(self, server_port):
        self._server = ("127.0.0.1", server_port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self.delay_s = 0
        self.losing = set()  # "up", "down": bytes vanish, and the connection stays open
        self._sockets = []
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        while True:
            try:
                client, _ = self._listener.accept()
            except OSError:
                return
            try:
                server = socket.create_connection(self._server)
            except OSError:
                client.close()
                continue
            self._sockets += [client, server]
            for ends in ((client, server, "up"), (server, client, "down")):
                threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, sink, way):
        lost = False  # a stream with a hole in it is never sent on
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 20):
                lost = lost or way in self.losing
                time.sleep(self.delay_s)
                if not lost:
                    sink.sendall(data)
        _shut(source, sink)

    def reset(self):
        """Break every connection, as a router that restarts does."""
        sockets, self._sockets = self._sockets, []
        _shut(*sockets)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        _shut(self._listener)
        self.reset()


def _shut(*sockets):
    for each in sockets:
        with contextlib.suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
        each.close()
