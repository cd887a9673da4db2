"""Drives headless Chromium through its DevTools pipe."""

import base64
import fcntl
import json
import os
import select
import shutil
import subprocess

PATIENCE_S = 300
MODIFIERS = {None: 0, "ctrl": 2, "shift": 8}


class Browser:
    """One tab. `requests` and `errors` collect what the open page asks for and what goes wrong in it."""

    def __init__(self, profile):
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        assert program, "install chromium"
        commands, self._commands = os.pipe()
        self._replies, replies = os.pipe()
        # Chromium reads from descriptor 3 and writes to 4. Both ends move out of their way first.
        theirs = [fcntl.fcntl(end, fcntl.F_DUPFD, 10) for end in (commands, replies)]
        flags = ["--headless", "--remote-debugging-pipe", "--no-sandbox", "--disable-gpu", "--no-first-run"]
        flags += ["--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage"]
        flags += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={profile}", "about:blank"]
        self._process = subprocess.Popen(
            ["bash", "-c", f'exec "$@" 3<&{theirs[0]} 4>&{theirs[1]}', "bash", program, *flags],
            pass_fds=theirs,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        for end in (commands, replies, *theirs):
            os.close(end)
        self._unread = b""
        self._count = 0
        self._session = {}
        self._events = []
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = {"sessionId": self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]}
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable")

    def close(self):
        self._process.terminate()
        self._process.wait(PATIENCE_S)
        os.close(self._commands)
        os.close(self._replies)

    def _next(self):
        while b"\0" not in self._unread:
            assert select.select([self._replies], [], [], PATIENCE_S)[0], "Chromium does not answer"
            more = os.read(self._replies, 1 << 20)
            assert more, "Chromium has ended"
            self._unread += more
        text, self._unread = self._unread.split(b"\0", 1)
        message = json.loads(text)
        if "method" in message:
            self._events.append(message)
        return message

    def call(self, method, **parameters):
        self._count += 1
        command = {"id": self._count, "method": method, "params": parameters, **self._session}
        os.write(self._commands, json.dumps(command).encode() + b"\0")
        while (reply := self._next()).get("id") != self._count:
            pass
        assert "error" not in reply, reply
        return reply["result"]

    def _seen(self, method):
        return [event["params"] for event in self._events if event["method"] == method]

    @property
    def requests(self):
        return [event["request"]["url"] for event in self._seen("Network.requestWillBeSent")]

    @property
    def errors(self):
        logged = [event for event in self._seen("Log.entryAdded") if event["entry"]["level"] == "error"]
        return logged + self._seen("Runtime.exceptionThrown")

    def open(self, path, width=1100):
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=900, deviceScaleFactor=1, mobile=False)
        self._events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self._seen("Page.loadEventFired"):
            self._next()

    def value(self, expression):
        result = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in result, result
        return result["result"].get("value")

    def each(self, selector, expression="node.textContent"):
        return self.value(f"[...document.querySelectorAll({json.dumps(selector)})].map((node) => {expression})")

    def place(self, selector, across=0.5, down=0.5):
        """A point of the first such element, which is scrolled into view."""
        node = f"document.querySelector({json.dumps(selector)})"
        box = self.value(f"{node}.scrollIntoView({{block: 'center'}}); {node}.getBoundingClientRect().toJSON()")
        return box["x"] + across * box["width"], box["y"] + down * box["height"]

    def mouse(self, kind, at, key=None, **more):
        self.call("Input.dispatchMouseEvent", type=f"mouse{kind}", x=at[0], y=at[1], modifiers=MODIFIERS[key], **more)

    def drag(self, start, end, key=None):
        self.mouse("Moved", start, key)
        self.mouse("Pressed", start, key, button="left", clickCount=1)
        self.mouse("Moved", end, key, button="left")
        self.mouse("Released", end, key, button="left", clickCount=1)

    def double_click(self, at):
        self.mouse("Moved", at)
        for count in (1, 2):
            for kind in ("Pressed", "Released"):
                self.mouse(kind, at, button="left", clickCount=count)

    def saved_by(self, selector):
        """The text of the file that this button offers."""
        return self.value(f"""new Promise((resolve) => {{
            URL.createObjectURL = (blob) => (resolve(blob.text()), "#");
            HTMLAnchorElement.prototype.click = () => {{}};
            document.querySelector({json.dumps(selector)}).click();
        }})""")

    def screenshot(self):
        width, height = self.value("[innerWidth, document.documentElement.scrollHeight]")
        clip = {"x": 0, "y": 0, "width": width, "height": height, "scale": 1}
        return base64.b64decode(self.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)["data"])
