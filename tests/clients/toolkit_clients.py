"""Engines, toolkits and players, each drawing a picture that is compared with lavapipe's."""

import re
import shutil
from collections.abc import Callable
from functools import partial

from harness import (DRIVERS, FETCHED, HERE, LIBRARIES, SCORIA, Client, Command, Harness,
                     compare_pictures, expect, with_libraries_of)

PROGRAMS = FETCHED / "debian/programs"
VKMARK = FETCHED / "debian/vkmark"
FROM_TESTING = ["need_timed_programs"]
QT_PACKAGES = ["xvfb", "qml-qt6", "qml6-module-qtquick", "qml6-module-qtquick-window",
               "qml6-module-qtqml-workerscript", "qt6-qpa-plugins", "fonts-dejavu-core"]


def from_testing(harness: Harness, program: str) -> list[str]:
    harness.use_lavapipe_in(PROGRAMS)
    return [*with_libraries_of(PROGRAMS), str(PROGRAMS / "usr/bin" / program)]


def compare_screens(harness: Harness, command: Command) -> str:
    screens = []
    for driver in DRIVERS:
        with harness.x_server("800x600"):
            harness.run_on_device(driver, command)
            screens.append(harness.screen())
    return compare_pictures(*screens)


def compare_saved(harness: Harness, command: Callable[[str], Command], ending: str = ".png",
                  /, **variables: str) -> str:
    """The command is given the path to save to. Godot puts a number in it."""
    with harness.x_server("1280x720"):
        for driver in DRIVERS:
            output = harness.run_on_device(driver, command(f"{harness.folder}/{driver}.png"),
                                           **variables)
            expect(driver != SCORIA or not re.search("ERROR|scoria: ", output), output[-2000:])
    return harness.compare_files(*(driver + ending for driver in DRIVERS))


def godot(method: str, harness: Harness) -> str:
    project = shutil.copytree(HERE.parent / "bench/scenes/godot", harness.folder / "godot")
    return compare_saved(harness, lambda path: [
        *from_testing(harness, "godot"), "--path", project, "--rendering-driver", "vulkan",
        "--rendering-method", method, "--display-driver", "x11", "--audio-driver", "Dummy",
        "--write-movie", path, "--quit-after", "3", "--", "1"], "00000002.png")


def gtk(harness: Harness) -> str:
    fonts = harness.folder / "fonts.conf"
    fonts.write_text(f"<fontconfig><dir>{PROGRAMS}/usr/share/fonts</dir>"
                     f"<cachedir>{harness.folder}/fonts</cachedir></fontconfig>")
    return compare_saved(harness, lambda path: [
        *from_testing(harness, "gtk4-rendernode-tool"), "render", "--renderer=vulkan",
        HERE / "card.node", path], GDK_BACKEND="x11", GDK_DISABLE="gl", FONTCONFIG_FILE=str(fonts))


def qt_quick(harness: Harness) -> str:
    return compare_saved(harness, lambda path: [
        "/usr/lib/qt6/bin/qml", HERE / "card.qml", "--", path],
        QSG_RHI_BACKEND="vulkan", QT_QPA_PLATFORM="xcb", LC_ALL="C.UTF-8")


def mpv(harness: Harness) -> str:
    return compare_screens(harness, [
        *from_testing(harness, "mpv"), "--no-config", "--vo=gpu-next", "--gpu-api=vulkan",
        "--gpu-context=x11vk", "--gpu-sw=yes", "--profile=high-quality", "--dither=no",
        "--deband=no", "--no-audio", "--osc=no", "--geometry=640x360+0+0", "--quiet",
        "av://lavfi:smptehdbars=size=320x180:rate=5:duration=1"])


def vkmark(harness: Harness) -> str:
    libraries = VKMARK / LIBRARIES
    harness.use_lavapipe_in(PROGRAMS)
    return compare_screens(harness, [
        *with_libraries_of(PROGRAMS, libraries), VKMARK / "usr/bin/vkmark", "--winsys", "xcb",
        "--winsys-dir", libraries / "vkmark", "--data-dir", VKMARK / "usr/share/vkmark",
        "--benchmark", "cube:duration=0.2",
        "--benchmark", "effect2d:kernel=blur:duration=0.5"])


def sdl3(harness: Harness) -> str:
    with harness.x_server():
        return harness.run_on_device(SCORIA, [
            FETCHED / "conda/bin/python", HERE / "sdl_gpu.py", FETCHED / "conda/lib/libSDL3.so.0"],
            ["--hide-conformance"]).strip().splitlines()[-1]


CLIENTS = [
    Client("godot", partial(godot, "forward_plus"), [], fetchers=FROM_TESTING),
    Client("godot-mobile", partial(godot, "mobile"), [], fetchers=FROM_TESTING),
    Client("gtk", gtk, [], fetchers=FROM_TESTING),
    Client("qt-quick", qt_quick, QT_PACKAGES),
    Client("mpv", mpv, [], fetchers=FROM_TESTING),
    Client("vkmark", vkmark, [], fetchers=FROM_TESTING),
    Client("sdl3", sdl3, ["xvfb"], fetchers=["need_conda_programs"]),
]
