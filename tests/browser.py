"""Headless Chromium, offline, driven through its DevTools pipe."""

import json
import os
import shutil
import socket
import subprocess
from contextlib import contextmanager

import pytest

FLAGS = """
    --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --remote-debugging-pipe
"""


class Page:
    """One tab. ``events`` holds all that the browser has reported."""

    def __init__(self, connection):
        self.connection, self.unread, self.events, self.session = connection, b"", [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Network", "Log"):
            self.call(f"{domain}.enable")
        speeds = {"latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}
        self.call("Network.emulateNetworkConditions", offline=True, **speeds)

    def _receive(self):
        while b"\0" not in self.unread:
            received = self.connection.recv(2**22)
            assert received, "the browser has quit"
            self.unread += received
        message, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        message = {"id": 1, "method": method, "params": params, **self.session}
        self.connection.sendall(json.dumps(message).encode() + b"\0")
        while "id" not in (reply := self._receive()):
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def reported(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, path):
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.reported("Page.loadEventFired"):
            self._receive()

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)

    def evaluate(self, script):
        reply = self.call(
            "Runtime.evaluate", expression=script, returnByValue=True, userGesture=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def each(self, selector, value="element.textContent"):
        elements = f"document.querySelectorAll({json.dumps(selector)})"
        return self.evaluate(f"Array.from({elements}, element => {value})")

    def download(self, name, folder):
        """Click the link that saves ``name``, and return what was saved."""
        self.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
        first = len(self.events)  # the download may end before the click is answered
        self.each(f"a[download={json.dumps(name)}]", "element.click()")
        while all(x.get("params", {}).get("state") != "completed" for x in self.events[first:]):
            self._receive()
        return (folder / name).read_bytes()


@contextmanager
def chromium(profile):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if program is None:
        pytest.skip("chromium is not on PATH")
    command = [program, *FLAGS.split(), f"--user-data-dir={profile}"]
    if os.geteuid() == 0:
        command.append("--no-sandbox")
    ours, theirs = socket.socketpair()
    ours.settimeout(120)
    # Chromium reads commands from descriptor 3, and writes replies to 4.
    with ours, theirs:
        browser = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&0', "sh", *command], stdin=theirs
        )
        theirs.close()
        try:
            yield Page(ours)
        finally:
            browser.terminate()
            browser.wait()
