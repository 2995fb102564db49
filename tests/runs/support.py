import shutil
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np

import fissura
from fissura_tools.cases import Cases
from fissura_tools.runs import CASES, ROOT, command, environment, run

DATA = ROOT / "tests" / "data"
PLATE = DATA / "awkward" / "plate.prm"
TENSION = CASES / "tension.prm"
# A notched square that breaks within seconds, on triangles and on squares.
SMALL = {
    "Mesh/Constants": "ratio = 2; ell = 0.06; coarse = 0.1",
    "Material/Length scale": 0.06,
    "Loading/Steps": "1e-3 to 0.004, 2e-4 to 0.008",
}
SMALL_SQUARES = {**SMALL, "Mesh/File": "../meshes/slit_square.geo", "Mesh/Constants": "cells = 24"}
SMALL_ADAPTIVE = {
    **SMALL_SQUARES,
    "Mesh/Constants": "cells = 4",
    "Mesh/Adaptive cells per length scale": 1.9,
}


def call(*words, **options):
    return subprocess.run(words, capture_output=True, text=True, **options)


class RunTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="fissura-test-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.cases = Cases(self.folder)
        self.count = 0

    def solve(self, case, settings=None, **resources):
        self.count += 1
        return run(case, self.folder / f"run{self.count}", settings, **resources)

    def study(self, case, settings=None, **options):
        """Through the Python package, so that a case may be a dictionary."""
        self.count += 1
        options = {"output": self.folder / f"run{self.count}", "threads": 1, **options}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return fissura.run(case, settings, progress=False, **options)

    def assert_refused(self, case, settings, *phrases):
        """Before any solving."""
        with self.assertRaises(fissura.InputError) as caught:
            self.study(case, settings, output=self.folder / "refused")
        for phrase in phrases:
            self.assertIn(phrase, str(caught.exception))
        self.assertFalse((self.folder / "refused").exists())

    def attempt(self, case, settings=None, *options, ranks=1, output="out", **popen):
        return subprocess.run(
            command(case, self.folder / output, settings, ranks, 1, options),
            env=environment(),
            capture_output=True,
            text=True,
            errors="replace",
            timeout=300,
            **popen,
        )

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def run_gmsh(self, name, script):
        """Gmsh itself, which lets a script save files."""
        done = subprocess.run(["gmsh", self.write(name, script), "-"], capture_output=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return self.folder / name

    def assert_status(self, done, status, *phrases):
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        for phrase in phrases:
            self.assertIn(phrase, done.stderr if status else done.stdout)

    def assert_warns(self, run, *phrases):
        """Once, on the screen and in summary.json."""
        found = [text for text in run.summary["warnings"] if phrases[0] in text]
        self.assertEqual(len(found), 1, run.summary["warnings"])
        for phrase in phrases:
            self.assertIn(phrase, found[0])
        self.assertEqual((run.folder / "log.txt").read_text().count(f"Warning: {found[0]}"), 1)

    def assert_quiet(self, run):
        self.assertEqual(run.summary["warnings"], [])

    def assert_only_strain_is_large(self, run):
        """For a case in round numbers, whose strains are far above those of any brittle part."""
        self.assert_warns(run, "no longer small")
        self.assertEqual(len(run.summary["warnings"]), 1, run.summary["warnings"])

    def assert_close(self, value, expected, share):
        np.testing.assert_allclose(value, expected, rtol=share, atol=0)

    def assert_same_curve(self, run, reference, share):
        """Row by row, to a share of the peak."""
        np.testing.assert_allclose(run.load, reference.load, rtol=1e-9)
        np.testing.assert_allclose(
            run.reaction, reference.reaction, rtol=0, atol=share * abs(reference.peak[0])
        )


# For classes that start several ranks or threads: ctest gives them two cores.
ParallelTest = RunTest
