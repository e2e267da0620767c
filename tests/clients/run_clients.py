"""Runs programs that others wrote on Scoria, against reference results or lavapipe's."""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import layered_clients
import vulkan_clients
from harness import LAVAPIPE, SCORIA, Client, Failure, Harness

ROOT = Path(__file__).resolve().parents[2]
CLIENTS = {client.name: client for client in vulkan_clients.CLIENTS + layered_clients.CLIENTS}


def check(client: Client, build: Path, mesa: Path) -> bool:
    libraries = mesa / "usr/lib/x86_64-linux-gnu"
    with tempfile.TemporaryDirectory() as temporary:
        lavapipe = Path(temporary, "lavapipe.json")
        lavapipe.write_text(json.dumps({"file_format_version": "1.0.0", "ICD": {
            "library_path": str(libraries / "libvulkan_lvp.so"), "api_version": "1.4.0"}}))
        manifests = {SCORIA: build / "scoria_icd.json", LAVAPIPE: lavapipe}
        try:
            verdict = client.check(Harness(build, libraries, manifests, Path(temporary)))
        except (Failure, OSError) as error:
            print(f"FAIL {client.name}: {error}", flush=True)
            return False
    print(f"ok   {client.name}: {verdict}", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run clients", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="CLIENT", help=f"default: all of {', '.join(CLIENTS)}")
    add("--quick", action="store_true", help="only those that take seconds")
    add("--packages", action="store_true", help="list the Debian packages that they need")
    add("--build", type=Path, default=ROOT / "build", metavar="FOLDER")
    add("--mesa", type=Path, default=ROOT / "build/debian/mesa", metavar="FOLDER",
        help="where Mesa 25's packages are unpacked")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(CLIENTS):
        parser.error(f"there is no client called {', '.join(sorted(unknown))}")

    chosen = [CLIENTS[name] for name in arguments.names or CLIENTS
              if CLIENTS[name].quick or not arguments.quick]
    if arguments.packages:
        print(*sorted({package for client in chosen for package in client.packages}))
        return 0

    passes = sum(check(client, arguments.build.resolve(), arguments.mesa.resolve())
                 for client in chosen)
    print(f"{passes} passed, {len(chosen) - passes} failed")
    return 0 if passes == len(chosen) else 1


if __name__ == "__main__":
    sys.exit(main())
