"""What a client's check needs: the two drivers, an X server of its own, and ways to compare."""

import ctypes
import os
import struct
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

SCORIA, LAVAPIPE = DRIVERS = ("Scoria", "lavapipe")
HERE = Path(__file__).resolve().parent

# Seconds. Nothing should come near it.
PATIENCE = 600

Command = Sequence[str | Path]


class Failure(Exception):
    """A client did not give the result that it should."""


@dataclass
class Client:
    name: str
    check: Callable[["Harness"], str]  # Says what it saw, or raises Failure.
    packages: list[str]
    quick: bool = False


@dataclass
class Harness:
    build: Path
    mesa_libraries: Path
    manifests: dict[str, Path]
    folder: Path
    variables: dict[str, str] = field(default_factory=dict)

    def environment(self, driver: str, extra: dict[str, str]) -> dict[str, str]:
        manifest = str(self.manifests[driver])
        return {**os.environ, "VK_ICD_FILENAMES": manifest, "VK_DRIVER_FILES": manifest,
                "NODEVICE_SELECT": "1", "SCORIA_CACHE": "off", "MESA_SHADER_CACHE_DISABLE": "true",
                "XDG_RUNTIME_DIR": str(self.folder), **self.variables, **extra}

    def attempt(self, driver: str, command: Command, timeout: float = PATIENCE,
                **extra: str) -> tuple[int, str]:
        """The exit status, and both outputs together."""
        try:
            process = subprocess.run(
                command, env=self.environment(driver, extra), cwd=self.folder, timeout=timeout,
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        except subprocess.TimeoutExpired:
            return -1, f"still running after {timeout} s"
        return process.returncode, process.stdout.decode(errors="replace")

    def run(self, driver: str, command: Command, **extra: str) -> str:
        status, output = self.attempt(driver, command, PATIENCE, **extra)
        expect(status == 0, f"{command[0]} on {driver}: exit status {status}\n{output[-2000:]}")
        return output

    @contextmanager
    def started(self, driver: str, command: Command) -> Iterator["subprocess.Popen[bytes]"]:
        with subprocess.Popen(command, env=self.environment(driver, {}), cwd=self.folder,
                              stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            try:
                yield process
            finally:
                process.terminate()

    @contextmanager
    def x_server(self, size: str = "640x640") -> Iterator[None]:
        """A server whose screen keeps a window's last frame after the window closes."""
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp",
                   "-noreset", "-nocursor", "-fbdir", str(self.folder)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            try:
                assert server.stdout
                number = server.stdout.readline().decode().strip()
                expect(number.isdigit(), "Xvfb did not start")
                self.variables["DISPLAY"] = f":{number}"
                cover_root_window(f":{number}")
                yield
            finally:
                self.variables.pop("DISPLAY", None)
                server.terminate()

    def screen(self) -> bytes:
        """Blue, green and red of each pixel, from the XWD file that Xvfb draws in."""
        dump = (self.folder / "Xvfb_screen0").read_bytes()
        header = struct.unpack(">25I", dump[:100])
        pixels = bytearray(dump[header[0] + 12 * header[19]:])
        del pixels[3::4]
        return bytes(pixels)


def cover_root_window(name: str) -> None:
    """Leaves a window with no background, which the server never repaints."""
    xlib = ctypes.CDLL("libX11.so.6")
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    display = ctypes.c_void_p(xlib.XOpenDisplay(name.encode()))
    expect(display, f"cannot open the display {name}")
    root, side, retain_permanently = xlib.XDefaultRootWindow(display), 4096, 1
    window = xlib.XCreateWindow(display, root, 0, 0, side, side, 0, 0, 0, None, None, None)
    xlib.XMapWindow(display, window)
    xlib.XSetCloseDownMode(display, retain_permanently)
    xlib.XCloseDisplay(display)


def expect(condition: object, complaint: str) -> None:
    if not condition:
        raise Failure(complaint)


def wait_until(condition: Callable[[], bool], what: str, seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        expect(time.monotonic() < deadline, f"no {what} after {seconds} s")
        time.sleep(0.1)


def compare_pictures(ours: bytes, theirs: bytes) -> str:
    """Drivers may round and filter differently, so a few bytes may be far off and many by one."""
    expect(len(ours) == len(theirs), f"pictures of {len(ours)} and {len(theirs)} bytes")
    expect(len(set(theirs)) > 16, "the reference picture is blank")
    errors = [abs(a - b) for a, b in zip(ours, theirs)]
    mean, strays = sum(errors) / len(errors), sum(error > 8 for error in errors) / len(errors)
    verdict = f"mean error {mean:.3f} of 255, {strays:.3%} of bytes off by over 8"
    expect(mean <= 0.6 and strays <= 0.002, verdict)
    return verdict
