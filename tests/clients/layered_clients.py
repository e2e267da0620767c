"""Programs that reach Vulkan through another API: OpenGL, Direct3D, WebGPU and WebGL."""

import os
import random
import re
import shlex
import shutil
import statistics
from pathlib import Path

from harness import (DRIVERS, FETCHED, HERE, LAVAPIPE, PATIENCE, SCORIA, Client, Harness,
                     compare_pictures, expect, wait_until)

DXVK = FETCHED / "debian/dxvk/usr/lib/dxvk/wine64"
GLMARK2_SCENES = 27
PIGLIT = Path("/usr/lib/x86_64-linux-gnu/piglit")
PIGLIT_SAMPLE = 150  # From each profile.
WEBGPU_PACKAGE = "webgpu@0.3.8"
OPENGL_PACKAGES = ["xvfb", "libgl1", "libglx-mesa0"]


def zink(harness: Harness) -> dict[str, str]:
    libraries = str(harness.mesa_libraries)
    return {"LD_LIBRARY_PATH": libraries, "LIBGL_DRIVERS_PATH": f"{libraries}/dri",
            "LIBGL_ALWAYS_SOFTWARE": "1", "GALLIUM_DRIVER": "zink",
            "MESA_LOADER_DRIVER_OVERRIDE": "zink"}


def glxinfo(harness: Harness) -> str:
    with harness.x_server():
        output = harness.run(SCORIA, ["glxinfo"], **zink(harness))
    found = re.search(r"renderer string: (zink.*)\n.*core profile version string: (.*)", output)
    expect(found and found[2].startswith("4.6"), output)
    expect("GL_ARB_sparse_texture2" in output, "zink offers no sparse textures")
    assert found
    return f"{found[2]} on {found[1]}"


def glmark2(harness: Harness) -> str:
    with harness.x_server("800x600"):
        output = harness.run(SCORIA, ["glmark2", "--validate"], **zink(harness))
    successes, failures = output.count("Validation: Success"), output.count("Validation: Failure")
    expect("zink" in output and successes == GLMARK2_SCENES and not failures, output)
    return f"{successes} successes, no failure"


def glmark2_speed(harness: Harness) -> str:
    """Each scene runs on the two drivers in turn. It measures, and never fails on time."""
    scenes = ["build:use-vbo=true", "texture:texture-filter=mipmap", "shading:shading=phong",
              "bump:bump-render=high-poly", "bump:bump-render=normals", "effect2d", "pulsar",
              "desktop:effect=blur", "buffer", "ideas", "jellyfish", "terrain", "shadow", "refract",
              "conditionals", "function", "loop"]
    ratios = {}
    with harness.x_server("800x600"):
        for scene in scenes:
            times = []
            for driver in DRIVERS:
                # lavapipe sometimes draws in the closed window, so the exit status is no guide.
                _, output = harness.attempt(driver, ["glmark2", "-b", f"{scene}:duration=2"],
                                            PATIENCE, **zink(harness))
                found = re.search(r"FrameTime: ([\d.]+)", output)
                expect(found, output)
                times.append(float(found[1]) if found else 0)
            ratios[scene] = times[1] / times[0]
    return (f"{statistics.geometric_mean(ratios.values()):.2f}x lavapipe ("
            + ", ".join(f"{scene} {ratio:.1f}" for scene, ratio in ratios.items()) + ")")


def piglit(harness: Harness) -> str:
    def result(driver: str, line: str) -> str:
        program, *words = shlex.split(line)
        words = [str(PIGLIT / word) if (PIGLIT / word).is_file() else word for word in words]
        _, output = harness.attempt(
            driver, [PIGLIT / "bin" / Path(program).name, *words, "-auto"], 60,
            **zink(harness), PIGLIT_PLATFORM="glx", PIGLIT_SOURCE_DIR=str(PIGLIT))
        found = re.search(r'PIGLIT: \{"result": "(\w+)"', output)
        return found[1] if found else "crash"

    lines = []
    for profile in ("quick_gl", "quick_shader"):
        listing = harness.run(SCORIA, ["piglit", "print-cmd", "--format", "{command}", profile],
                              PIGLIT_NO_FAST_SKIP="1", PATH="/usr/bin:/bin")
        shipped = [line for line in sorted(listing.splitlines())
                   if (PIGLIT / "bin" / Path(line.partition(" ")[0]).name).is_file()]
        lines += random.Random(1).sample(shipped, PIGLIT_SAMPLE)
    with harness.x_server("1024x768"):
        results = {driver: [result(driver, line) for line in lines] for driver in DRIVERS}

    worse = [f"{ours}: {line}" for line, ours, theirs in zip(lines, *results.values())
             if theirs == "pass" and ours not in ("pass", "skip")]
    verdict = (f"of {len(lines)} tests {results[SCORIA].count('pass')} pass, and "
               f"{results[LAVAPIPE].count('pass')} on lavapipe; {len(worse)} fail only here")
    expect(not worse, "\n".join([verdict, *worse]))
    return verdict


def vkd3d_triangle(harness: Harness) -> str:
    frames = []
    for driver in DRIVERS:
        with harness.x_server(), harness.started(driver, ["vkd3d-triangle"]):
            def settled() -> bool:
                frames.append(harness.screen())
                return len(frames) > 3 and len(set(frames[-3:])) == 1 and len(set(frames[-1])) > 16

            wait_until(settled, f"triangle on {driver}")
            frames[DRIVERS.index(driver):] = frames[-1:]
    return compare_pictures(*frames)


def vkd3d_gears(harness: Harness) -> str:
    """The gears turn with the clock, so their areas are compared and not their pixels."""
    areas: dict[str, list[int]] = {}
    for driver in DRIVERS:
        with harness.x_server(), harness.started(driver, ["vkd3d-gears"]):
            seen: set[bytes] = set()

            def turning() -> bool:
                seen.add(harness.screen())
                return len(seen) > 4

            wait_until(turning, f"turning gears on {driver}")
            screen = harness.screen()
        pixels = [pixel for pixel in zip(screen[::3], screen[1::3], screen[2::3]) if any(pixel)]
        areas[driver] = [sum(pixel.index(max(pixel)) == channel for pixel in pixels)
                         for channel in range(3)]
    verdict = f"blue, green and red pixels: {areas[SCORIA]}, and {areas[LAVAPIPE]} on lavapipe"
    expect(all(abs(ours - theirs) < theirs / 10 for ours, theirs in zip(*areas.values())), verdict)
    return verdict


def dxvk(harness: Harness) -> str:
    """Wine prefers the libraries beside the program to its own when it is told to."""
    harness.run(SCORIA, ["x86_64-w64-mingw32-gcc", "-O1", "-o", "client.exe",
                         HERE / "windows_direct3d11.c", "-ld3d11", "-ld3dcompiler"])
    wine = {"WINEPREFIX": str(harness.folder / "wine"), "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml="}
    with harness.x_server():
        try:
            harness.run(SCORIA, ["wine", "wineboot", "--init"], **wine)
            for name in ("d3d11.dll", "dxgi.dll"):
                shutil.copy(DXVK / f"{name}.so", harness.folder / name)
            wine["WINEDLLOVERRIDES"] += ";d3d11,dxgi=n"
            output = harness.run_on_device(SCORIA, ["wine", "client.exe"], **wine)
        finally:
            harness.attempt(SCORIA, ["wineserver", "--wait"], PATIENCE, **wine)
    version, verdict = re.search(r"DXVK: (\S+)", output), re.search(r".* are right", output)
    expect(version and verdict, output[-2000:])
    assert version and verdict
    return f"{verdict[0]} through DXVK {version[1]}"


def webgpu(harness: Harness) -> str:
    folder = harness.build / "webgpu"
    if not (folder / "node_modules/webgpu").exists():
        print(f"Installing with npm into {folder}: {WEBGPU_PACKAGE}", flush=True)
        harness.run(SCORIA, ["npm", "install", "--ignore-scripts", "--prefix", folder,
                             WEBGPU_PACKAGE])
    shutil.copy(HERE / "webgpu.mjs", folder)
    return harness.run(SCORIA, ["node", folder / "webgpu.mjs"]).strip().splitlines()[-1]


def chromium(harness: Harness) -> str:
    with harness.x_server():
        output = harness.run(SCORIA, [
            "chromium", "--headless", *(["--no-sandbox"] if os.geteuid() == 0 else []),
            "--enable-gpu", "--use-angle=vulkan", "--ignore-gpu-blocklist", "--no-first-run",
            "--disable-background-networking", "--disable-component-update", "--disable-sync",
            "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={harness.folder}/chromium", "--dump-dom",
            (HERE / "webgl.html").as_uri()])
    found = re.search(r'<p id="verdict">(right on ANGLE.*Scoria.*)</p>', output)
    expect(found, output[-1500:])
    assert found
    return found[1]


CLIENTS = [
    Client("glxinfo", glxinfo, [*OPENGL_PACKAGES, "mesa-utils"], quick=True),
    Client("glmark2", glmark2, [*OPENGL_PACKAGES, "glmark2-x11"], quick=True),
    Client("glmark2-speed", glmark2_speed, [*OPENGL_PACKAGES, "glmark2-x11"]),
    Client("piglit", piglit, [*OPENGL_PACKAGES, "piglit"]),
    Client("vkd3d-triangle", vkd3d_triangle, ["xvfb", "vkd3d-demos"], quick=True),
    Client("vkd3d-gears", vkd3d_gears, ["xvfb", "vkd3d-demos"]),
    Client("dxvk", dxvk, ["xvfb", "wine", "wine64", "gcc-mingw-w64-x86-64-win32"],
           fetchers=["need_dxvk"]),
    Client("webgpu", webgpu, [] if shutil.which("npm") else ["nodejs", "npm"]),
    Client("chromium", chromium, ["xvfb", "chromium"]),
]
