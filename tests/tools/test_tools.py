"""The scoria command, the demo, the trace and the installation, as a user meets them."""

import json
import os
import random
import shutil
import struct
import subprocess
import tempfile
import unittest
import zlib
from pathlib import Path

BUILD = Path(os.environ["BUILD"])
PRESENTER = BUILD / "tests/tools/present_and_exit"

# The start and the step of each pass of an interlaced PNG, in x and y.
ADAM7 = [(0, 8, 0, 8), (4, 8, 0, 8), (0, 4, 4, 8), (2, 4, 0, 4), (0, 2, 2, 4), (1, 2, 0, 2),
         (0, 1, 1, 2)]


def png(width, pixels, color_type=2, depth=8, interlaced=False, chunks=()):
    """A file from a list of tuples of samples. Each chunk is its name and then its data."""
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    def pack(row):
        bits = "".join(f"{sample:0{depth}b}" for pixel in row for sample in pixel)
        return b"\0" + bytes(int(bits[i:i + 8].ljust(8, "0"), 2) for i in range(0, len(bits), 8))

    rows = [pixels[first:first + width] for first in range(0, len(pixels), width)]
    data = b"".join(pack(row[x::x_step]) for x, x_step, y, y_step
                    in (ADAM7 if interlaced else [(0, 1, 0, 1)]) for row in rows[y::y_step]
                    if x < width)
    header = struct.pack(">IIBBBBB", width, len(rows), depth, color_type, 0, 0, interlaced)
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        map(chunk, [b"IHDR" + header, *chunks, b"IDAT" + zlib.compress(data), b"IEND"]))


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

    def test_run_leaves_the_program_its_process_when_it_has_nothing_to_judge(self):
        with subprocess.Popen([BUILD / "scoria", "run", "sh", "-c", "echo $$; kill -9 $$"],
                              stdout=subprocess.PIPE) as run:
            self.assertEqual(int(run.stdout.read()), run.pid)
        self.assertEqual(run.returncode, -9)

    def test_run_says_when_the_program_passed_the_driver_over(self):
        self.assertRegex(self.scoria("run", PRESENTER), "made no device.*--hide-conformance")
        self.assertIn("made no device", self.scoria("run", "--require-device", PRESENTER, status=1))
        self.assertIn("never listed", self.scoria("run", "--require-device", "true", status=1))
        self.assertEqual(self.scoria("run", "true", TMPDIR=str(self.folder)), "")
        both = f"'{PRESENTER}'; '{PRESENTER}' 0"
        self.assertEqual(
            self.scoria("run", "--require-device", "sh", "-c", both, TMPDIR=str(self.folder)), "")
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_one_option_hides_the_conformance_version(self):
        lines = self.scoria("run", "--hide-conformance", "--hide", "wideLines", "env").splitlines()
        self.assertIn("SCORIA_VULKAN=1.1", lines)
        self.assertIn("SCORIA_HIDE=wideLines,VK_KHR_driver_properties", lines)

    def test_the_frames_in_the_folder_are_exactly_those_of_the_run(self):
        kept = ["frame-1.png", "frame-000001.png.old", "notes.txt"]
        self.scoria("run", "--frames=~/out", PRESENTER, "5", HOME=str(self.folder))
        for name in kept:
            (self.folder / "out" / name).write_text("mine")
        self.scoria("run", "--frames", "out", "sh", "-c", f"'{PRESENTER}' 1; '{PRESENTER}' 2")
        self.assertEqual({path.name for path in (self.folder / "out").iterdir()},
                         {*kept, *(f"frame-00000{number}.png" for number in range(3))})
        self.scoria("compare", "out/frame-000000.png", "out/frame-000001.png")
        self.scoria("compare", "out/frame-000001.png", "out/frame-000002.png", status=1)

    def test_run_fails_when_a_frame_is_not_written(self):
        (self.folder / "file").touch()
        self.scoria("run", "--frames", "file/out", "touch", "started", status=2)
        self.assertFalse((self.folder / "started").exists())
        self.assertIn("1 of its 2 frames were not written", self.scoria(
            "run", "--frames", "out", "sh", "-c", f"mkdir out/frame-000001.png; '{PRESENTER}' 2",
            status=1))

    def test_a_colon_in_the_path_is_named_as_the_cause(self):
        place = self.folder / "a:b"
        place.mkdir()
        for name in ("scoria", "scoria_icd.json"):
            shutil.copy(BUILD / name, place)
        self.assertIn("colon", self.scoria("run", "true", program=place / "scoria", status=2))

    @unittest.skipUnless(shutil.which("patchelf"), "needs patchelf")
    def test_a_patched_driver_is_still_known_by_its_build(self):
        def cached_shaders(place):
            self.scoria("demo", program=place / "scoria", SCORIA_COMPILE="eager",
                        SCORIA_CACHE=str(self.folder / "cache"))
            return sorted(self.folder.glob("cache/*/*"))

        for name in ("scoria", "scoria-demo", "scoria_icd.json", "libvulkan_scoria.so"):
            shutil.copy(BUILD / name, self.folder)
        subprocess.run(["patchelf", "--set-rpath", "/a/long/path" * 50,
                        self.folder / "libvulkan_scoria.so"], check=True)
        of_original = cached_shaders(BUILD)
        self.assertTrue(of_original)
        self.assertEqual(cached_shaders(self.folder), of_original)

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

    def test_compare_sees_the_last_bit_of_every_kind_of_png(self):
        generator = random.Random(1)
        for color_type, channels, depths in ((0, 1, (1, 2, 4, 8, 16)), (2, 3, (8, 16)),
                                             (3, 1, (1, 2, 4, 8)), (4, 2, (8, 16)),
                                             (6, 4, (8, 16))):
            for depth in depths:
                palette = [b"PLTE" + bytes(i // 3 for i in range(3 << depth))] \
                    if color_type == 3 else []
                pixels = [[generator.getrandbits(depth) for _ in range(channels)]
                          for _ in range(99)]
                for name, interlaced in (("a.png", False), ("b.png", True), ("c.png", True)):
                    generator.choice(pixels)[-1] ^= name == "c.png"
                    (self.folder / name).write_bytes(
                        png(11, pixels, color_type, depth, interlaced, palette))
                self.scoria("compare", "a.png", "b.png")
                self.assertIn("1 of 99 pixels", self.scoria("compare", "b.png", "c.png", status=1))

    def test_compare_applies_no_gamma_and_says_when_it_differs(self):
        linear = [b"gAMA" + struct.pack(">I", 100000)]
        for name, value, chunks in (("a.png", 250, linear), ("b.png", 251, linear),
                                    ("c.png", 250, [])):
            (self.folder / name).write_bytes(png(1, [(value,) * 3], chunks=chunks))
        self.assertNotIn("gAMA", self.scoria("compare", "a.png", "b.png", status=1))
        self.assertIn("gAMA differs", self.scoria("compare", "a.png", "c.png"))

    def test_compare_pairs_the_files_of_two_folders(self):
        def put(path, value):
            (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / path).write_bytes(png(1, [(value,) * 3]))

        for path in ("a/same.png", "b/same.png", "a/deep/x.png", "b/deep/x.png"):
            put(path, 1)
        self.assertIn("2 of 2 pictures match", self.scoria("compare", "a", "b"))
        put("b/deep/x.png", 2)
        put("b/new/y.png", 2)
        for _ in range(2):
            output = self.scoria("compare", "--output", "b/marks", "a", "b", status=1)
            self.assertRegex(output, "b/new/y.png has no partner(.|\n)*1 of 3 pictures match")
        self.assertTrue((self.folder / "b/marks/deep/x.png").exists())
        self.scoria("compare", "a", "absent", status=2)
        (self.folder / "empty").mkdir()
        self.scoria("compare", "empty", "empty", status=2)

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
