import json
import select
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from agent_ratchet import Ratchet


def until(check):
    deadline = time.monotonic() + 8
    while not check():
        assert time.monotonic() < deadline, "The condition never came true"
        time.sleep(0.005)


def in_turn(route, *replies):
    """A fault that gives these replies to a route in turn, and then stands aside."""
    left = list(replies)
    return lambda request: request.route == route and left and left.pop(0)


class StandIn:
    """A loopback server that speaks the SDK's routes.

    `fault` may answer first, with (status, body, headers) or a start of that, or say "hang" or "reset".
    """

    def __init__(self):
        self.deployment = self.trigger = None
        self.fault = lambda request: None
        # Unless set, it ignores a poll's wish to wait, as an older server does.
        self.holds_polls = False
        self.held = []
        self.requests, self.traces, self.reports, self.patches, self.outcomes = [], [], [], [], []
        self.starts, self.warnings, self.clients = [], [], []
        self.ended = threading.Event()
        self.http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.http.socket.listen(128)
        self.http.stand_in = self
        self.http.handle_error = lambda *_: None
        self.url = f"http://127.0.0.1:{self.http.server_port}"
        threading.Thread(target=self.http.serve_forever, args=(0.005,), daemon=True).start()

    def client(self, **options):
        defaults = {
            "url": self.url,
            "key": "test-key",
            "poll_interval": 0.02,
            "startup_wait": 8,
            "on_error": lambda warning: self.warnings.append(f"{warning.code}: {warning}"),
        }
        self.clients.append(Ratchet(**defaults | options))
        return self.clients[-1]

    def serve(self, config, version=1):
        self.deployment = {"stable": {"version": version, "config": config}, "candidate": None}

    def roll_out(self, config, share):
        candidate = {"version": 2, "config": config, "share": share, "rolloutId": "r1"}
        self.deployment = {**self.deployment, "candidate": candidate}

    def roll_back(self):
        self.deployment = {**self.deployment, "candidate": None}

    def reported(self, version, candidate=None):
        until(lambda: self.reports[-1:] == [{"version": version, "candidateVersion": candidate}])

    def delivered(self):
        for client in self.clients:
            client.flush()
        return self.traces

    def count(self, route):
        return sum(request.route == route for request in self.requests)

    def bodies(self, route):
        return [request.body for request in self.requests if request.route == route]

    def stop(self):
        for client in self.clients:
            client.close(0)
        self.ended.set()
        self.http.shutdown()
        self.http.server_close()

    def answer(self, request):
        body, deployment = request.body, self.deployment
        match request.route:
            case "GET config":
                if not deployment:
                    return (404,)
                etag = f'"{hash(json.dumps(deployment))}"'
                return (
                    (304,) if request.headers["If-None-Match"] == etag else (200, deployment, {"ETag": etag})
                )
            case "PUT config":
                if deployment:
                    return (409,)
                self.serve(body["config"])
            case "POST traces":
                self.traces.extend(body["traces"])
                return 200, {"accepted": len(body["traces"]), "duplicates": 0, "rejected": []}
            case "PUT outcome":
                if not any(request.path == f"/api/v1/traces/{trace['id']}/outcome" for trace in self.traces):
                    return (404,)
                self.outcomes.append(body)
            case "POST feedback":
                if not any(trace["id"] == body["traceId"] for trace in self.traces):
                    return (404,)
            case "POST run-starts":
                self.starts.extend(body["runs"])
            case "POST reports":
                self.reports.append(body)
            case "POST patches":
                self.patches.append(body)
            case "GET trigger":
                return 200, {"trigger": self.trigger}
        return (200,)


class Handler(BaseHTTPRequestHandler):
    def respond(self):
        stand_in = self.server.stand_in
        raw = self.rfile.read(int(self.headers["Content-Length"] or 0))
        request = SimpleNamespace(
            route=f"{self.command} {self.path.split('/')[-1]}",
            path=self.path,
            headers=self.headers,
            body=json.loads(raw) if raw else None,
            size=len(raw),
            at=time.monotonic(),
        )
        stand_in.requests.append(request)
        reply = stand_in.fault(request) or stand_in.answer(request)
        if stand_in.holds_polls and self.headers["Prefer"]:
            stand_in.held.append(request)
            # The socket is readable once the client has left.
            while reply == (304,) and not select.select([self.connection], [], [], 0.005)[0]:
                reply = stand_in.answer(request)
            stand_in.held.remove(request)
        if reply == "hang":
            stand_in.ended.wait()
        if isinstance(reply, tuple):
            self.send(*reply)

    def send(self, status, body=None, headers=None):
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.end_headers()
        if body:
            self.wfile.write(json.dumps(body).encode())

    do_GET = do_PUT = do_POST = respond

    def log_message(self, *_):
        pass
