"""Libraries that compute: their own tests, or jobs that are checked against plain arithmetic."""

import re

from harness import (FETCHED, HERE, LIBRARIES, SCORIA, Client, Command, Harness, expect,
                     with_libraries_of)

LLAMA = FETCHED / "debian/llama"
CONDA_PROGRAMS = FETCHED / "conda/bin"

# Seconds. llama.cpp checks each of its thousands of cases against its own CPU back end.
LLAMA_PATIENCE = 4 * 3600


def llama(harness: Harness) -> str:
    """ggml finds its back ends in the working folder. docs/compatibility.md says why size 8."""
    harness.patience = LLAMA_PATIENCE
    output = harness.run_on_device(SCORIA, [
        "env", "--chdir", LLAMA / LIBRARIES / "ggml/backends0", *with_libraries_of(LLAMA),
        LLAMA / "usr/libexec/x86_64-linux-gnu/ggml/test-backend-ops", "-b", "Vulkan0"],
        ["--subgroup-size", "8"])
    found = re.search(r"([1-9]\d*)/\1 tests passed", output)
    expect(found, output[-2000:])
    assert found
    return found[0]


def run_on_wgpu(harness: Harness, command: Command) -> str:
    output = harness.run_on_device(SCORIA, command, ["--hide-conformance"],
                                   DENO_NO_UPDATE_CHECK="1")
    found = re.search(r".* are right on Scoria.*", output)
    expect(found, output[-2000:])
    assert found
    return found[0]


def wgpu_py(harness: Harness) -> str:
    return run_on_wgpu(harness, [CONDA_PROGRAMS / "python", HERE / "wgpu_jobs.py"])


def deno(harness: Harness) -> str:
    return run_on_wgpu(harness, [CONDA_PROGRAMS / "deno", "run", "--unstable-webgpu",
                                 HERE / "webgpu.mjs"])


CLIENTS = [
    Client("wgpu-py", wgpu_py, [], fetchers=["need_conda_programs"]),
    Client("deno", deno, [], fetchers=["need_conda_programs"]),
    Client("llama.cpp", llama, [], fetchers=["need_llama"]),
]
