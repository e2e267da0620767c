"""The programs by other people that are timed: how each is started, and how its output is read."""

import re
import shutil
import statistics
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import gtk_scene
from drivers import LIBRARIES

SCENES = Path(__file__).resolve().parent / "scenes"

# PulseAudio's library looks for its other half by an absolute path.
PULSEAUDIO = f"{LIBRARIES}/pulseaudio"

# vkmark's default list, by our names for its rows.
VKMARK_SCENES = {
    "vertex": "vertex:device-local=true",
    "vertex_host": "vertex:device-local=false",
    "texture": "texture:anisotropy=0",
    "texture_anisotropic": "texture:anisotropy=16",
    "gouraud": "shading:shading=gouraud",
    "blinn_phong": "shading:shading=blinn-phong-inf",
    "phong": "shading:shading=phong",
    "cel": "shading:shading=cel",
    "edge": "effect2d:kernel=edge",
    "blur": "effect2d:kernel=blur",
    "desktop": "desktop",
    "cube": "cube",
    "clear": "clear",
}
VKMARK_WARM_UP_SECONDS = 0.3

# Times faster than the clip's own rate, beyond which mpv would run out of frames.
MPV_MOST_SPEED = 20

# GTK's tool takes a count of frames rather than a time.
GTK_WARM_UP_FRAMES = 2
GTK_FRAMES_A_SECOND = 10

GODOT_DEVICE = r"Vulkan \S+ - Forward\+ - Using Device #0: .*? - (\w+)"


@dataclass
class Setting:
    testing: Path  # Where the packages of Debian testing are unpacked.
    vkmark: Path
    folder: Path  # For scenes and whatever a program writes.
    seconds: float  # To measure for.


@dataclass
class Invocation:
    command: list[str]
    variables: dict[str, str] = field(default_factory=dict)
    libraries: list[Path] = field(default_factory=list)  # Folders to search after testing's.


@dataclass
class Program:
    name: str
    description: str
    prepare: Callable[[Setting], Invocation]
    # Of a steady frame, from the output. With None, the whole process is timed, with no caches.
    read_seconds: Callable[[str], float | None] | None
    device: str  # Matches the name of the device in output that only Vulkan's code path prints.


def prepare_vkmark(scene: str, setting: Setting) -> Invocation:
    """The scene runs twice, the first time to get its shaders compiled."""
    libraries = setting.vkmark / LIBRARIES
    return Invocation(
        [f"{setting.vkmark}/usr/bin/vkmark", "--winsys-dir", f"{libraries}/vkmark",
         "--data-dir", f"{setting.vkmark}/usr/share/vkmark", "--winsys", "xcb",
         "--benchmark", f"{scene}:duration={VKMARK_WARM_UP_SECONDS}",
         "--benchmark", f"{scene}:duration={setting.seconds}"], libraries=[libraries])


def read_vkmark(output: str) -> float | None:
    rates = [int(rate) for rate in re.findall(r"FPS: (\d+)", output)]
    return 1 / rates[1] if len(rates) == 2 and rates[1] else None


def prepare_mpv(setting: Setting) -> Invocation:
    """The script ends the run. The clip has an end too, in case the script fails."""
    clip = f"testsrc2=size=640x360:rate=30:duration={1 + setting.seconds * MPV_MOST_SPEED}"
    return Invocation(
        [f"{setting.testing}/usr/bin/mpv", "--no-config", "--vo=gpu-next", "--gpu-api=vulkan",
         "--gpu-context=x11vk", "--gpu-sw=yes", "--vulkan-swap-mode=immediate",
         "--profile=high-quality", "--untimed", "--framedrop=no", "--no-audio", "--osc=no",
         "--geometry=1280x720", "--quiet", "--msg-level=vo=v",
         f"--script={SCENES}/frame_time.lua", f"--script-opts=seconds={setting.seconds}",
         f"av://lavfi:{clip}"],
        libraries=[setting.testing / PULSEAUDIO])


def prepare_gtk(setting: Setting) -> Invocation:
    scene, fonts = setting.folder / "cards.node", setting.folder / "fonts.conf"
    scene.write_text(gtk_scene.scene())
    fonts.write_text(f"<fontconfig><dir>{setting.testing}/usr/share/fonts</dir>"
                     f"<cachedir>{setting.folder}/fonts</cachedir></fontconfig>")
    frames = GTK_WARM_UP_FRAMES + max(3, round(setting.seconds * GTK_FRAMES_A_SECOND))
    return Invocation(
        [f"{setting.testing}/usr/bin/gtk4-rendernode-tool", "benchmark", "--renderer=vulkan",
         f"--runs={frames}", str(scene)],
        {"GDK_BACKEND": "x11", "GDK_DISABLE": "gl", "GDK_DEBUG": "vulkan",
         "FONTCONFIG_FILE": str(fonts)})


def read_gtk(output: str) -> float | None:
    steady = re.findall(r"^vulkan\t([\d.]+)s$", output, re.MULTILINE)[GTK_WARM_UP_FRAMES:]
    return statistics.median(map(float, steady)) if steady else None


def prepare_godot(options: list[str], setting: Setting) -> Invocation:
    """Godot writes in a project's folder, so it gets a copy."""
    project = shutil.copytree(SCENES / "godot", setting.folder / "godot", dirs_exist_ok=True)
    return Invocation(
        [f"{setting.testing}/usr/bin/godot", "--path", str(project), "--rendering-driver", "vulkan",
         "--display-driver", "x11", "--audio-driver", "Dummy", *options,
         "--", str(setting.seconds)],
        libraries=[setting.testing / PULSEAUDIO])


def read_script(output: str) -> float | None:
    """What our scripts for mpv and Godot print."""
    found = re.search(r"seconds a frame: ([\d.]+)", output)
    return float(found[1]) if found and "SCRIPT ERROR" not in output else None


PROGRAMS = {program.name: program for program in [
    *(Program(f"vkmark_{name}", f"vkmark's {scene} at 800x600", partial(prepare_vkmark, scene),
              read_vkmark, r"Device Name: +(\w+)") for name, scene in VKMARK_SCENES.items()),
    Program("mpv", "mpv's high-quality profile scales 640x360 video to 1280x720", prepare_mpv,
            read_script, r"libplacebo\] +Device Name: (\w+)"),
    Program("gtk", "GTK 4 draws 32 cards with text, pictures and shadows at 1920x1080", prepare_gtk,
            read_gtk, r"Vulkan Device 0:\s+(\w+)"),
    Program("godot", "Godot's Forward+ draws 25 shapes under four lights at 1280x720",
            partial(prepare_godot, []), read_script, GODOT_DEVICE),
    Program("godot_start", "Godot starts, draws three frames of that scene and quits, caches empty",
            partial(prepare_godot, ["--quit-after", "3"]), None, GODOT_DEVICE),
]}
