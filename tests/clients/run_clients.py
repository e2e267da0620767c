"""Runs programs that others wrote on Scoria, against reference results or lavapipe's."""

import argparse
import sys
import tempfile
from pathlib import Path

import compute_clients
import layered_clients
import toolkit_clients
import vulkan_clients
from harness import LIBRARIES, SCORIA, Client, Failure, Harness

ROOT = Path(__file__).resolve().parents[2]
CLIENTS = {client.name: client for client in [
    *vulkan_clients.CLIENTS, *layered_clients.CLIENTS, *toolkit_clients.CLIENTS,
    *compute_clients.CLIENTS]}


def check(client: Client, build: Path, mesa: Path) -> bool:
    with tempfile.TemporaryDirectory() as temporary:
        harness = Harness(build, mesa / LIBRARIES, {SCORIA: build / "scoria_icd.json"},
                          Path(temporary))
        harness.use_lavapipe_in(mesa)
        try:
            verdict = client.check(harness)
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
    add("--fetchers", action="store_true", help="list the steps that fetch what else they need")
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
    if arguments.fetchers:
        print(*sorted({fetcher for client in chosen for fetcher in client.fetchers}))
        return 0

    passes = sum(check(client, arguments.build.resolve(), arguments.mesa.resolve())
                 for client in chosen)
    print(f"{passes} passed, {len(chosen) - passes} failed")
    return 0 if passes == len(chosen) else 1


if __name__ == "__main__":
    sys.exit(main())
