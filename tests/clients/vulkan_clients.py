"""Programs that call Vulkan themselves."""

import re
import shutil

from harness import (DRIVERS, LAVAPIPE, SCORIA, Client, Failure, Harness, compare_pictures, expect,
                     wait_until)

VALIDATION = {
    "VK_INSTANCE_LAYERS": "VK_LAYER_KHRONOS_validation",
    "VK_LAYER_ENABLES": "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT",
}
FILTERS = {
    "gblur_vulkan": "[0]format=rgba,hwupload,gblur_vulkan=sigma=2",
    "scale_vulkan": "[0]format=rgba,hwupload,scale_vulkan=w=200:h=150",
    "overlay_vulkan": "[0]format=rgba,hwupload[under];[1]format=rgba,hwupload[over];"
                      "[under][over]overlay_vulkan=x=30:y=20",
}


def complaints(output: str) -> list[str]:
    return re.findall(r"^.*(?:VUID-|SYNC-|ERROR|WARNING|scoria: ).*$", output, re.MULTILINE)


def vulkaninfo(harness: Harness) -> str:
    with harness.x_server():
        output = harness.run(SCORIA, ["vulkaninfo", "--show-formats"])
    expect("PHYSICAL_DEVICE_TYPE_CPU" in output, "no CPU device is listed")
    expect(not complaints(output), "\n".join(complaints(output)))
    return "runs with no warning"


def vkcube(harness: Harness) -> str:
    def last_frame(driver: str, count: int) -> bytes:
        with harness.x_server():
            output = harness.run(driver, ["vkcube", "--c", str(count)], **VALIDATION,
                                 SCORIA_CHECK="1")
            expect(driver != SCORIA or not complaints(output), output)
            return harness.screen()

    # On a busy machine, the last frames that lavapipe was given may not have reached the screen.
    reference, mismatches = last_frame(LAVAPIPE, 20), []
    for count in range(20, 14, -1):
        frame = last_frame(SCORIA, count)
        try:
            return f"silent under validation; frame {count}: {compare_pictures(frame, reference)}"
        except Failure as mismatch:
            mismatches.append(f"frame {count}: {mismatch}")
    raise Failure("; ".join(mismatches))


def beside_lavapipe(harness: Harness) -> str:
    """Both are installed, so that the loader finds them by itself and has both in one process."""
    prefix, names = harness.folder / "prefix", {SCORIA: "Scoria", LAVAPIPE: "llvmpipe"}
    harness.run(SCORIA, ["cmake", "--install", harness.build, "--prefix", prefix])
    shutil.copy(harness.manifests[LAVAPIPE], prefix / "share/vulkan/icd.d")
    together = ["env", "-u", "VK_ICD_FILENAMES", "-u", "VK_DRIVER_FILES",
                f"XDG_DATA_DIRS={prefix}/share"]
    listing = harness.run(SCORIA, [*together, "vulkaninfo", "--summary"])
    devices = re.findall(r"deviceName += (\w+)", listing)
    with harness.x_server():
        for driver, name in names.items():
            expect(name in devices, f"{name} is not among {devices}")
            command = [*together, "vkcube", "--c", "3", "--gpu_number", str(devices.index(name))]
            output = harness.run(driver, command, SCORIA_FRAMES=driver)
            expect(name in output, f"vkcube did not choose {name}: {output}")
        harness.run(SCORIA, ["vkcube", "--c", "3"], SCORIA_FRAMES="alone")
    beside, alone = (harness.folder / place / "frame-000002.png" for place in (SCORIA, "alone"))
    expect(beside.read_bytes() == alone.read_bytes(), "frame 3 differs from that of Scoria alone")
    return "both are listed, vkcube runs on each, and Scoria's frame is as it is alone"


def vkcube_wayland(harness: Harness) -> str:
    weston = ["weston", "--backend=headless-backend.so", "--socket=wayland-test", "--no-config"]
    with harness.started(SCORIA, weston):
        wait_until((harness.folder / "wayland-test").exists, "Wayland socket")
        output = harness.run(SCORIA, ["vkcube-wayland", "--c", "20"], **VALIDATION,
                             WAYLAND_DISPLAY="wayland-test", SCORIA_FRAMES="on-wayland")
    expect(not complaints(output), output)
    with harness.x_server():
        harness.run(SCORIA, ["vkcube", "--c", "20"], SCORIA_FRAMES="on-x11")
    first, second = (harness.folder / place / "frame-000019.png"
                     for place in ("on-wayland", "on-x11"))
    expect(first.read_bytes() == second.read_bytes(), "frame 20 differs from that on X11")
    return "silent under validation; frame 20 is that on X11, to the byte"


def validation(harness: Harness) -> str:
    output = harness.run(SCORIA, [harness.build / "scoria-demo"], **VALIDATION, SCORIA_CHECK="1")
    expect(not complaints(output), output)
    return "the demo is silent under synchronization validation and SCORIA_CHECK"


def gfxreconstruct(harness: Harness) -> str:
    with harness.x_server():
        harness.run(SCORIA, ["vkcube", "--c", "10"], SCORIA_FRAMES="captured",
                    VK_INSTANCE_LAYERS="VK_LAYER_LUNARG_gfxreconstruct",
                    GFXRECON_CAPTURE_FILE="cube.gfxr", GFXRECON_CAPTURE_FILE_TIMESTAMP="false")
        harness.run(SCORIA, ["gfxrecon-replay", "cube.gfxr"], SCORIA_FRAMES="replayed")
    captured, replayed = ([path.read_bytes() for path in sorted((harness.folder / name).iterdir())]
                          for name in ("captured", "replayed"))
    expect(len(set(captured)) == 10 and captured == replayed, "the replayed frames differ")
    return "10 frames of vkcube replay to the byte"


def ffmpeg(harness: Harness) -> str:
    verdicts = []
    for name, graph in FILTERS.items():
        for driver in DRIVERS:
            harness.run(driver, [
                "ffmpeg", "-y", "-init_hw_device", "vulkan=gpu", "-filter_hw_device", "gpu",
                "-f", "lavfi", "-i", "testsrc2=s=320x240", "-f", "lavfi", "-i", "smptebars=s=96x64",
                "-filter_complex", graph + ",hwdownload,format=rgba", "-frames:v", "2",
                "-f", "rawvideo", driver])
        frames = [(harness.folder / driver).read_bytes() for driver in DRIVERS]
        verdicts.append(f"{name}: {compare_pictures(*frames)}")
    return "; ".join(verdicts)


def vkfft(harness: Harness) -> str:
    harness.run(SCORIA, ["cmake", "--build", harness.build, "--target", "vkfft_client"])
    return harness.run(SCORIA, [harness.build / "tests/clients/vkfft_client"]).strip()


CLIENTS = [
    Client("vulkaninfo", vulkaninfo, ["vulkan-tools", "xvfb"], quick=True),
    Client("vkcube", vkcube, ["vulkan-tools", "vulkan-validationlayers", "xvfb"], quick=True),
    Client("beside-lavapipe", beside_lavapipe, ["vulkan-tools", "xvfb"], quick=True),
    Client("vkcube-wayland", vkcube_wayland,
           ["vulkan-tools", "vulkan-validationlayers", "xvfb", "weston"], quick=True),
    Client("validation", validation, ["vulkan-validationlayers"], quick=True),
    Client("gfxreconstruct", gfxreconstruct, ["vulkan-tools", "gfxreconstruct", "xvfb"], True),
    Client("ffmpeg", ffmpeg, ["ffmpeg"]),
    Client("vkfft", vkfft, ["libvkfft-dev", "glslang-dev"]),
]
