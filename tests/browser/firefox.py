"""A stock Firefox, which Playwright cannot drive, through the WebDriver BiDi that it speaks itself."""

import json
import os
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager
from itertools import count

from websockets.sync.client import connect

from tests.services import wait_for

PROGRAM = shutil.which("firefox-esr") or shutil.which("firefox")
KEYS = {"Enter": "\ue006", "Home": "\ue011", "ArrowUp": "\ue013", "ArrowRight": "\ue014", "Space": " "}
QUIET = {
    "app.normandy.enabled": False,
    "browser.region.network.url": "",
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disablePrefetch": True,
    "network.trr.mode": 5,
}


@contextmanager
def firefox(profile):
    # Whatever Firefox still wants from outside goes to a proxy that refuses it: a port of ours that never listens.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        preferences = {**QUIET, "network.proxy.type": 1, "network.proxy.failover_direct": False}
        preferences["network.proxy.allow_bypass"] = False
        for scheme in ("http", "ssl"):
            preferences[f"network.proxy.{scheme}"], preferences[f"network.proxy.{scheme}_port"] = closed.getsockname()
        lines = [f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in preferences.items()]
        (profile / "user.js").write_text("\n".join(lines))
        log = profile / "firefox.log"
        command = [PROGRAM, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
        with log.open("w") as output:
            process = subprocess.Popen(command, env={**os.environ, "HOME": str(profile)}, stdout=output, stderr=output)
        try:
            address = wait_for(lambda: re.search(r"BiDi listening on (ws://\S+)\n", log.read_text()))[1]
            with connect(f"{address}/session", proxy=None, max_size=None) as connection:
                yield Tab(connection)
        finally:
            process.terminate()
            process.wait(timeout=60)


class Tab:
    """Firefox's one tab. ``errors`` gathers what its console shows in red."""

    def __init__(self, connection):
        self.connection, self.ids, self.errors = connection, count(), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.create", type="tab")["context"]
        self.send("browsingContext.setViewport", context=self.context, viewport={"width": 1280, "height": 720})

    def send(self, method, **parameters):
        self.connection.send(json.dumps({"id": next(self.ids), "method": method, "params": parameters}))
        while (message := json.loads(self.connection.recv(timeout=120)))["type"] == "event":
            if message["params"]["level"] == "error":
                self.errors.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def sign_in(self, account):
        for name, value in account.cookies.items():
            cookie = {"name": name, "value": {"type": "string", "value": value}, "domain": "127.0.0.1"}
            self.send("storage.setCookie", cookie=cookie)

    def goto(self, url):
        self.send("browsingContext.navigate", context=self.context, url=url, wait="complete")

    def evaluate(self, expression):
        as_json = f"(async () => JSON.stringify((await ({expression})) ?? null))()"
        answer = self.send("script.evaluate", expression=as_json, target={"context": self.context}, awaitPromise=True)
        assert answer["type"] == "success", answer
        return json.loads(answer["result"]["value"])

    def wait_until(self, expression):
        wait_for(lambda: self.evaluate(f"Boolean({expression})"), every_s=0.02)

    def press(self, *keys):
        actions = [{"type": way, "value": KEYS.get(key, key)} for key in keys for way in ("keyDown", "keyUp")]
        self.send(
            "input.performActions", context=self.context, actions=[{"type": "key", "id": "0", "actions": actions}]
        )
