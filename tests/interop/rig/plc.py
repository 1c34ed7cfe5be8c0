"""`takt run` as a process, with every listener on a port that the system chose."""

import json
import os
import re
import shutil
import socket
import subprocess
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

from pymodbus.client import ModbusTcpClient

from rig import LOOPBACK, PATIENCE, eventually

ROOT = Path(__file__).resolve().parents[3]
TAKT = os.environ.get("TAKT") or Path(
    os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), "debug", "takt"
)
# The cells' commands give up after a minute by themselves.
COMMAND_PATIENCE = 60 + PATIENCE


def write_project(folder: Path, logic: str, settings: str) -> Path:
    folder.mkdir()
    (folder / "logic.st").write_text(logic)
    (folder / "plc.toml").write_text(settings)
    return folder


def copy_cell(name: str, parent: Path) -> Path:
    return shutil.copytree(ROOT / "configs" / name, parent / name)


class Plc:
    def __init__(self, project: Path, *flags: str):
        self.project = project
        self._flags = flags
        self._log = project / "takt.log"
        self._start(http=0)

    def start_again(self) -> None:
        """After `stop`: a new process, where a browser will look for the old one."""
        self._start(http=self.ports["http"])

    def _start(self, http: int) -> None:
        project, flags = self.project, self._flags
        listeners = ["--commands", "0", "--modbus", "0", "--http", str(http)]
        # A simulation that is killed cannot remove its temporary state folder.
        scratch = project.resolve() / ".tmp"
        scratch.mkdir(exist_ok=True)
        state = project.resolve() / ".state"
        env = {**os.environ, "XDG_STATE_HOME": str(state), "TMPDIR": str(scratch)}
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [TAKT, "run", project, *listeners, *flags],
                stdin=subprocess.DEVNULL,
                stderr=log,
                env=env,
            )
        try:
            eventually(lambda: self._ready_line() is not None or self._process.poll() is not None)
            assert self._ready_line(), f"takt did not start:\n{self.log()}"
        except BaseException:
            self._process.kill()
            self._process.wait()
            raise
        found = re.findall(r"(\w+) on 127\.0\.0\.1:(\d+)", self._ready_line()[0])
        self.ports = {name: int(port) for name, port in found}

    def _ready_line(self) -> re.Match | None:
        return re.search(r"is ready.*\n", self.log())

    def log(self) -> str:
        return self._log.read_text()

    def get(self, path: str):
        with closing(HTTPConnection(LOOPBACK, self.ports["http"], timeout=PATIENCE)) as http:
            http.request("GET", f"/api/{path}")
            response = http.getresponse()
            body = json.load(response)
        assert response.status == 200, body
        return body

    def post(self, path: str, body: object) -> None:
        with closing(HTTPConnection(LOOPBACK, self.ports["http"], timeout=PATIENCE)) as http:
            http.request("POST", f"/api/{path}", json.dumps(body))
            response = http.getresponse()
            assert response.status in (200, 202), response.read()

    def tag(self, name: str):
        return self.get(f"tags/{name}")["value"]

    def expect(self, **values) -> None:
        """Waits until the tags have these values."""
        eventually(lambda: {name: self.tag(name) for name in values}, values)

    def ask(self, message: str) -> str:
        address = (LOOPBACK, self.ports["commands"])
        with socket.create_connection(address, COMMAND_PATIENCE) as port, port.makefile() as lines:
            port.sendall(f"{message}\n".encode())
            return lines.readline().strip()

    def modbus(self) -> ModbusTcpClient:
        return ModbusTcpClient(LOOPBACK, port=self.ports["modbus"], timeout=PATIENCE, retries=0)

    def stop(self) -> None:
        self._process.terminate()
        try:
            assert self._process.wait(PATIENCE) == 0, self.log()
        finally:
            self._process.kill()
            self._process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        # pytest shows what was printed only for a test that fails.
        print(f"{self._log}:\n{self.log()}")
        self.stop()
