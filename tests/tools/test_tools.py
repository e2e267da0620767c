"""The scoria command, the demo, the trace and the installation, as a user meets them."""

import json
import os
import struct
import subprocess
import tempfile
import unittest
import zlib
from pathlib import Path

BUILD = Path(os.environ["BUILD"])


def png(width, pixels):
    """An 8-bit RGB file from a list of (red, green, blue)."""
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    rows = b"".join(b"\0" + bytes(sum(pixels[first:first + width], ()))
                    for first in range(0, len(pixels), width))
    header = struct.pack(">IIBBBBB", width, len(pixels) // width, 8, 2, 0, 0, 0)
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + header) + chunk(b"IDAT" + zlib.compress(rows))
            + chunk(b"IEND"))


class ToolsTest(unittest.TestCase):
    def setUp(self):
        temporary = tempfile.TemporaryDirectory()
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name).resolve()

    def scoria(self, *arguments, status=0, program=BUILD / "scoria", **environment):
        run = subprocess.run([program, *arguments], cwd=self.folder, text=True,
                             stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                             env={**os.environ, **environment})
        self.assertEqual(run.returncode, status, run.stdout)
        return run.stdout

    def test_every_verb_has_help(self):
        for verb in ([], ["run"], ["info"], ["compare"], ["demo"]):
            self.assertIn("Usage: scoria", self.scoria(*verb, "--help"))
        self.assertIn("no verb called walk", self.scoria("walk", status=2))

    def test_run_selects_the_driver_and_passes_settings(self):
        output = self.scoria("run", "--threads=3", "--frames", "out", "--", "env",
                             VK_DRIVER_FILES="other.json")
        for line in (f"VK_DRIVER_FILES={BUILD.resolve()}/scoria_icd.json", "SCORIA_THREADS=3",
                     f"SCORIA_FRAMES={self.folder}/out", "GGML_VK_VISIBLE_DEVICES=0",
                     "WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER=1"):
            self.assertIn(line, output.splitlines())

    def test_run_gives_the_programs_status(self):
        for options in ([], ["--check"]):
            self.scoria("run", *options, "sh", "-c", "exit 7", status=7)
            self.assertIn("cannot run", self.scoria("run", *options, "./absent", status=127))
        self.scoria("run", "--check", "sh", "-c", "kill -9 $$", status=137)

    def test_run_refuses_a_bad_setting_before_starting(self):
        output = self.scoria("run", "--isa", "neon", "touch", "started", status=2)
        self.assertIn("avx512, avx2 or baseline", output)
        self.assertFalse((self.folder / "started").exists())

    def test_run_fails_when_a_check_fired(self):
        misuse = BUILD / "tests/tools/submit_twice"
        self.scoria("run", misuse)
        output = self.scoria("run", "--check", "--", "sh", "-c", f"'{misuse}'; true", status=1)
        self.assertIn("VUID-", output)
        self.assertIn("a check fired", output)

    def test_info_says_how_to_reach_the_driver(self):
        output = self.scoria("info", VK_ICD_FILENAMES="absent", VK_DRIVER_FILES="absent",
                             SCORIA_ISA="baseline", SCORIA_THREADS="5")
        self.assertRegex(output, r"Instruction set +baseline(.|\n)*Threads +5")
        self.assertIn("scoria run -- PROGRAM", output)
        self.assertIn("no other device", self.scoria("run", BUILD / "scoria", "info"))

    def test_compare_counts_and_marks_the_difference(self):
        grey = (90, 90, 90)
        (self.folder / "a.png").write_bytes(png(2, [grey] * 4))
        (self.folder / "b.png").write_bytes(png(2, [grey, (90, 93, 90), grey, (50, 90, 90)]))
        (self.folder / "marks.png").write_bytes(
            png(2, [(30, 30, 30), (255, 3, 0), (30, 30, 30), (255, 40, 0)]))

        self.assertIn("2 of 4 pixels differ (50.000%). Largest error 40",
                      self.scoria("compare", "a.png", "b.png", status=1))
        self.scoria("compare", "-o", "unused.png", "difference.png", "marks.png")
        self.assertIn("1 of 4", self.scoria("compare", "-t3", "a.png", "b.png", status=1))
        self.scoria("compare", "--tolerance=40", "a.png", "b.png")

    def test_compare_loses_nothing_on_bad_input(self):
        picture = png(1, [(1, 2, 3)])
        (self.folder / "a.png").write_bytes(picture)
        (self.folder / "wide.png").write_bytes(png(2, [(1, 2, 3)] * 2))
        (self.folder / "cut.png").write_bytes(picture[:45])
        self.assertIn("1x1 and 2x1", self.scoria("compare", "a.png", "wide.png", status=1))
        self.assertIn("Cannot read cut.png", self.scoria("compare", "a.png", "cut.png", status=2))
        self.scoria("compare", "-o", "./a.png", "a.png", "wide.png", status=2)
        self.assertEqual((self.folder / "a.png").read_bytes(), picture)

    def test_a_moved_installation_renders_and_traces(self):
        subprocess.run([os.environ["CMAKE"], "--install", BUILD, "--prefix", "/opt/x"], check=True,
                       env={**os.environ, "DESTDIR": str(self.folder)}, stdout=subprocess.DEVNULL)
        prefix = (self.folder / "opt/x").rename(self.folder / "moved here")
        self.assertTrue((prefix / "share/man/man1/scoria.1").exists())
        self.assertIn(f"{prefix}/share/vulkan/icd.d/scoria_icd.json",
                      self.scoria("info", program=prefix / "bin/scoria"))

        self.assertIn("on Scoria", self.scoria("demo", "demo.png", program=prefix / "bin/scoria",
                                               SCORIA_TRACE="trace.json"))
        self.assertGreater((self.folder / "demo.png").stat().st_size, 200_000)
        events = json.loads((self.folder / "trace.json").read_text() + "]")
        self.assertIn("compile", {event.get("cat") for event in events})


if __name__ == "__main__":
    unittest.main()
