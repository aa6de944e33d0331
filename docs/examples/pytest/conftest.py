"""A fixture that starts a fresh encoder for each test, on a clock that only the test moves."""

import json
import os
import subprocess
import urllib.request

import pytest

COMMAND = os.environ.get("VENCODER", "vencoder")
FLAGS = "--bus embedded --time virtual --trace --socketcand-port 0 --slcan-port 0 --http-port 0"


class Encoder:
    def __init__(self, ports):
        self.bus = dict(interface="socketcand", host="127.0.0.1", port=ports["socketcand"], channel="can0")
        self.url = f"http://127.0.0.1:{ports['http']}/api/command"
        self.http = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def steer(self, *commands):
        for command in commands:
            self.http.open(self.url, command.encode()).close()


@pytest.fixture
def encoder(tmp_path):
    with open(tmp_path / "trace.log", "w") as trace, subprocess.Popen(
        [COMMAND, "run", *FLAGS.split()], stdin=subprocess.DEVNULL, stdout=trace, stderr=subprocess.PIPE
    ) as process:
        try:
            ready = next(line for line in map(json.loads, process.stderr) if line["msg"] == "ready")
            yield Encoder(ready["ports"])
        finally:
            process.terminate()
            process.communicate()
