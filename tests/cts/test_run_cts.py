"""The runner against a stand-in for deqp-vk, whose case names say how each case ends."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

STAND_IN = f"#!{sys.executable}" + """
import fnmatch, os, sys, time
options = dict(argument.split("=", 1) for argument in sys.argv[1:])
cases = ["dEQP-VK.good.group." + name for name in ("pass1", "pass2", "pass3", "skip")]
cases += ["dEQP-VK.bad.group." + name for name in ("crash", "fail", "hang", "pass")]
if "--deqp-runmode" in options:
    for name in fnmatch.filter(cases, options["--deqp-case"]):
        print("TEST:", name)
    sys.exit()
wanted = open(options["--deqp-caselist-file"]).read().split()
for name in (name for name in cases if name in wanted):
    print(f"Test case '{name}'..", flush=True)
    if name.endswith("crash"):
        os.kill(os.getpid(), 9)
    if name.endswith("hang"):
        time.sleep(60)
    skipped = name.endswith(("skip", os.environ.get("WITHDRAWN", "skip")))
    print("  Fail (wrong)" if name.endswith("fail") else
          "  NotSupported (no)" if skipped else "  Pass (right)", flush=True)
"""


class RunnerTest(unittest.TestCase):
    def setUp(self):
        temporary = tempfile.TemporaryDirectory()
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)
        (self.folder / "failures").mkdir()
        for name, text in {"deqp-vk": STAND_IN, "icd.json": "", "pass_counts.csv": "",
                           "patterns.txt": "dEQP-VK.good.*\n"}.items():
            (self.folder / name).write_text(text)
        (self.folder / "deqp-vk").chmod(0o755)

    def run_cts(self, *arguments, **environment):
        return subprocess.run(
            [sys.executable, Path(__file__).with_name("run_cts.py"), "--driver=icd.json",
             "--output=.", "--expectations=.", "--timeout=2", *arguments],
            cwd=self.folder, capture_output=True, text=True,
            env={**os.environ, "DEQP_VK": "deqp-vk", **environment})

    def statuses(self):
        lines = (self.folder / "results.csv").read_text().splitlines()
        return {line.split(",")[0].split(".")[-1]: line.split(",")[1] for line in lines}

    def test_says_what_is_needed_without_deqp(self):
        run = self.run_cts(DEQP_VK="")
        self.assertEqual(run.returncode, 2)
        self.assertIn("vulkan-cts-1.4.6.1", run.stderr)

    def test_survives_crashes_and_hangs(self):
        run = self.run_cts("dEQP-VK.bad.*", "dEQP-VK.bad.group.absent", "-j1")
        self.assertEqual(run.returncode, 1)
        self.assertEqual(self.statuses(), {"crash": "Crash", "fail": "Fail", "hang": "Timeout",
                                           "pass": "Pass", "absent": "Missing"})

    def test_a_known_failure_must_keep_failing(self):
        (self.folder / "failures/known.csv").write_text(
            "# The cause.\ndEQP-VK.bad.group.fail,Fail\ndEQP-VK.bad.group.pass,Fail\n")
        self.assertEqual(self.run_cts("dEQP-VK.bad.group.fail").returncode, 0)
        self.assertEqual(self.run_cts("dEQP-VK.bad.group.pass").returncode, 1)

    def test_catches_a_withdrawn_feature(self):
        self.assertEqual(self.run_cts("--record").returncode, 0)
        self.assertEqual(self.run_cts().returncode, 0)
        run = self.run_cts(WITHDRAWN="pass2")
        self.assertEqual(run.returncode, 1)
        self.assertIn("dEQP-VK.good.group: 2 of 4 pass, where 3 did", run.stdout)

    def test_shards_share_out_the_cases_and_are_judged_together(self):
        self.run_cts("--record")
        for index in "123":
            self.run_cts(f"--shard={index}/3", f"--output={index}", WITHDRAWN="pass2")
        run = self.run_cts("--judge", "1/results.csv", "2/results.csv", "3/results.csv")
        self.assertEqual(run.returncode, 1)
        self.assertIn("4 cases: Pass 2, Skip 2", run.stdout)

    def test_reads_a_list_that_a_spreadsheet_saved(self):
        (self.folder / "list.csv").write_bytes(
            '\ufeff"dEQP-VK.good.group.pass1",Pass,Fail\r\n\r\n,,\r\n'.encode())
        self.assertEqual(self.run_cts("list.csv").returncode, 0)
        self.assertEqual(self.statuses(), {"pass1": "Pass"})

    def test_names_the_line_that_it_cannot_read(self):
        (self.folder / "list.csv").write_text("dEQP-VK.good.group.pass1\npass2\n")
        run = self.run_cts("list.csv")
        self.assertEqual(run.returncode, 2)
        self.assertIn("list.csv:2", run.stderr)


if __name__ == "__main__":
    unittest.main()
