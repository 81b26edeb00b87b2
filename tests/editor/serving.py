"""Speaks to the editor's server as its page does."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

FOUR_BAR = 'kind = "four-bar"\nframe = 100  # O to C\ncrank = 35\ncoupler = 90\nrocker = 70\npoint = [55, 45]\n'
GEARS = 'kind = "gear-pair"\n[pitch]\nellipse = { eccentricity = 0.3 }\n[teeth]\ncount = [24, 24]\nmodule = 2\n'


def unruly(trouble):
    return FOUR_BAR.replace("four-bar", "unruly") + f'trouble = "{trouble}"\n'


@dataclass
class Server:
    address: str
    folder: Path

    def open(self, route, body=b"", *, method="POST", headers=None):
        """A route that begins with a slash goes without the token."""
        parts = urlsplit(self.address)
        connection = HTTPConnection(parts.netloc, timeout=120)
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        path = route if route.startswith("/") else parts.path + route
        connection.request(method, path, data, {"Connection": "close"} | (headers or {}))
        return connection.getresponse()

    def ask(self, route, body=b"", **options):
        """The status, and all the answers merged into one."""
        with self.open(route, body, **options) as response:
            lines = response.read().splitlines() if "json" in response.getheader("content-type", "") else []
        return response.status, {key: value for line in lines for key, value in json.loads(line).items()}

    def build(self, text):
        return self.ask("build", {"name": "design.toml", "text": text})[1]

    def files(self):
        return sorted(path.relative_to(self.folder).as_posix() for path in self.folder.rglob("*"))


@contextmanager
def started(folder, **environment):
    """An editor of its own, started in the folder as a user starts it."""
    command = [Path(sys.executable).with_name("centrode"), "edit", "--no-open"]
    with subprocess.Popen(
        command, cwd=folder, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield Server(process.stdout.readline().strip(), folder)
        finally:
            process.terminate()
