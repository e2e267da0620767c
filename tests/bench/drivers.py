"""The drivers that take turns, and how a process is started on each."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path

SCORIA = "Scoria"
PEERS = LAVAPIPE, NEW_LAVAPIPE, SWIFTSHADER = ("lavapipe", "new lavapipe", "SwiftShader")

# These three run in Scoria's process.
NATIVE = "C"
ONE_THREAD = "one thread"
TENFOLD = "tenfold"

# This is no driver, but a program of its own with the scenes of the ray workloads.
EMBREE = "Embree"

LIBRARIES = "usr/lib/x86_64-linux-gnu"


@dataclass
class Driver:
    name: str
    manifest: Path
    launcher: list[str] = field(default_factory=list)  # Goes before a command.

    def variables(self, caches: Path | None) -> dict[str, str]:
        """Hides every other driver. Shaders are cached on disk only if there is a folder."""
        return {
            "VK_ICD_FILENAMES": str(self.manifest), "VK_DRIVER_FILES": str(self.manifest),
            "NODEVICE_SELECT": "1",
            "SCORIA_CACHE": str(caches / "scoria") if caches else "off",
            "MESA_SHADER_CACHE_DISABLE": "false" if caches else "true",
            **({"MESA_SHADER_CACHE_DIR": str(caches / "mesa")} if caches else {}),
            **({"SCORIA_THREADS": "1"} if self.name == ONE_THREAD else {}),
        }


def launcher(root: Path, *more_folders: Path) -> list[str]:
    """Starts a program with the C library and other libraries that are unpacked at `root`."""
    folders = ":".join(map(str, [root / LIBRARIES, *more_folders]))
    return [str(root / LIBRARIES / "ld-linux-x86-64.so.2"), "--library-path", folders]


def lavapipe_in(root: Path) -> Path:
    return root / LIBRARIES / "libvulkan_lvp.so"


def write_manifest(library: Path, path: Path) -> Path:
    path.write_text(json.dumps({
        "file_format_version": "1.0.0",
        "ICD": {"library_path": str(library.resolve(strict=True)), "api_version": "1.3.0"}}))
    return path


def mesa_version(library: Path) -> str:
    found = re.search(rb"Mesa \d+\.\d+\.\d+", library.read_bytes())
    return found[0].decode() if found else "of an unknown version"
