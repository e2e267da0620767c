"""What a client's check needs: the two drivers, an X server of its own, and ways to compare."""

import ctypes
import json
import os
import re
import struct
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

SCORIA, LAVAPIPE = DRIVERS = ("Scoria", "lavapipe")
HERE = Path(__file__).resolve().parent
FETCHED = HERE.parents[1] / "build"
LIBRARIES = "usr/lib/x86_64-linux-gnu"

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
    fetchers: list[str] = field(default_factory=list)  # Functions of src/cmake/debian.sh.


@dataclass
class Harness:
    build: Path
    mesa_libraries: Path
    manifests: dict[str, Path]
    folder: Path
    variables: dict[str, str] = field(default_factory=dict)
    patience: float = PATIENCE

    def environment(self, driver: str, extra: dict[str, str]) -> dict[str, str]:
        manifest = str(self.manifests[driver])
        return {**os.environ, "VK_ICD_FILENAMES": manifest, "VK_DRIVER_FILES": manifest,
                "NODEVICE_SELECT": "1", "SCORIA_CACHE": "off", "MESA_SHADER_CACHE_DISABLE": "true",
                "XDG_RUNTIME_DIR": str(self.folder), **self.variables, **extra}

    def attempt(self, driver: str, command: Command, timeout: float = PATIENCE, /,
                **extra: str) -> tuple[int, str]:
        """The exit status, and both outputs together."""
        try:
            process = subprocess.run(
                command, env=self.environment(driver, extra), cwd=self.folder, timeout=timeout,
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        except subprocess.TimeoutExpired:
            return -1, f"still running after {timeout} s"
        return process.returncode, process.stdout.decode(errors="replace")

    def run(self, driver: str, command: Command, /, **extra: str) -> str:
        status, output = self.attempt(driver, command, self.patience, **extra)
        expect(status == 0, f"{command[0]} on {driver}: exit status {status}\n{output[-2000:]}")
        return output

    def run_on_device(self, driver: str, command: Command, options: Sequence[str] = (), /,
                      **extra: str) -> str:
        """Runs in a home of its own. On Scoria, it fails unless the program makes a device."""
        launcher: Command = [self.build / "scoria", "run", "--require-device", *options, "--"]
        home = self.folder / driver
        home.mkdir(exist_ok=True)
        places = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"),
                               str(home))
        return self.run(driver, [*launcher, *command] if driver == SCORIA else command,
                        **places, **extra)

    def use_lavapipe_in(self, root: Path) -> None:
        library = root / LIBRARIES / "libvulkan_lvp.so"
        self.manifests[LAVAPIPE] = self.folder / "lavapipe.json"
        self.manifests[LAVAPIPE].write_text(json.dumps({"file_format_version": "1.0.0", "ICD": {
            "library_path": str(library), "api_version": "1.4.0"}}))

    def compare_files(self, ours: str, theirs: str) -> str:
        """As compare_pictures, for PNG files."""
        _, output = self.attempt(SCORIA, [self.build / "scoria", "compare", "-t8", ours, theirs])
        found = re.search(r"\(([\d.]+)%\).* mean error ([\d.]+), of 255", output)
        expect(found, output)
        expect((self.folder / theirs).stat().st_size > 4096, "the reference picture is blank")
        assert found
        return judge_errors(float(found[2]), float(found[1]) / 100, "pixels")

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
    return judge_errors(sum(errors) / len(errors),
                        sum(error > 8 for error in errors) / len(errors), "bytes")


def judge_errors(mean: float, strays: float, unit: str) -> str:
    verdict = f"mean error {mean:.3f} of 255, {strays:.3%} of {unit} off by over 8"
    expect(mean <= 0.6 and strays <= 0.002, verdict)
    return verdict


def with_libraries_of(root: Path, *more: Path) -> list[str]:
    """Goes before a command that needs the C library and the others that are unpacked there."""
    folders = ":".join(map(str, [root / LIBRARIES, root / LIBRARIES / "pulseaudio", *more]))
    return [str(root / LIBRARIES / "ld-linux-x86-64.so.2"), "--library-path", folders]
