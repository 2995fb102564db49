"""A resumed run equals an unbroken one, and nothing that is stored is lost."""
import contextlib
import itertools
import os
import random
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np

from fissura.folder import Results
from fissura_tools.runs import command, environment
from support import ParallelTest, RunTest
from test_checkpoints import rows_of
from test_loads import LOADS, SQUARE

BLOCK = """SetFactory("OpenCASCADE"); %s Mesh.MeshSizeMin = 9;
Transfinite Curve{:} = 2; Transfinite Surface{:}; Transfinite Volume{:};
"""
# One or two coarse cells, or six, which leaves some of three ranks without any at first.
SHAPES = {
    "triangles": "Rectangle(1) = {0, 0, 0, 4, 4};",
    "quadrilaterals": "Rectangle(1) = {0, 0, 0, 4, 4}; Recombine Surface{1};",
    "tetrahedra": "Box(1) = {0, 0, 0, 4, 4, 4};",
    "hexahedra": "Box(1) = {0, 0, 0, 4, 4, 4}; Recombine Surface{:};",
}
CASE = """subsection Material
  set Young modulus                = 1000
  set Poisson ratio                = 0.2
  set Critical energy release rate = 0.1 * (1 + x / 7 + y / 19)
  set Length scale                 = 1
end
subsection Model
  set Crack density   = AT1
  set Irreversibility = bounds
end
subsection Boundary foot
  set Where          = y < 1e-6
  set Displacement x = 0
  set Displacement y = 0
end
subsection Boundary head
  set Where          = y > 3.999
  set Displacement y = t * (1 - x / 5)
end
subsection Probe middle
end
"""
DENSE = {"Material/Density": 1}
WARM = {"Material/Thermal expansion": 1e-3}
CONTROLS = {
    "load": {"Loading/Steps": "0.005 to 0.05"},
    "unloading": {"Loading/Steps": "0.01 to 0.04, 0.01 to 0.01, 0.01 to 0.05"},
    "failure search": {},
    "crack growth": {"Loading/Control": "crack growth", "Loading/Steps": "0.2 to 1.6"},
    "cycles": {
        "Loading/Control": "cycles",
        "Loading/Cycle": "0 : 0.015",
        "Loading/Steps": "5 to 40",
        "Material/Fatigue threshold": 0.05,
    },
    "inertia": {**DENSE, "Model/Inertia": "true", "Loading/Steps": "0.005 to 0.05"},
}
PHYSICS = {
    "plain": {},
    "cohesive": {"Model/Crack density": "cohesive", "Material/Tensile strength": 4},
    "history": {"Model/Crack density": "AT2", "Model/Irreversibility": "history"},
    "elements": {"Model/Phase field discretization": "finite element"},
    "spectral": {"Model/Energy split": "spectral"},
    "pressure": {"Initial cracks/Pressure": "20 * t"},
    "volume": {"Initial cracks/Volume": "3 * t"},
    "temperature": {**WARM, "Loading/Temperature": "-30 * t"},
    "conduction": {
        **DENSE,
        **WARM,
        "Material/Thermal conductivity": 50,
        "Material/Specific heat": 1,
        "Boundary foot/Temperature": -2,
    },
    "grip": {"Boundary head/Rigid": "true", "Boundary head/Displacement y": "t / 2"},
}
EFFORT = {"iterations", "linear_iterations", "seconds"}
# Differences between steps, which magnify the solver's tolerance.
RATES = {"energy_release_rate", "stress_intensity_range", "crack_speed"}


def settings_of(test, shape, control, physics):
    is_solid = "Box" in SHAPES[shape]
    settings = {
        "Mesh/File": test.write("block.geo", BLOCK % SHAPES[shape]),
        "Mesh/Adaptive cells per length scale": 1 if is_solid else 2,
        "Probe middle/At": "2.1, 1.9" + ", 2.2" * is_solid,
        "Output/Seconds between checkpoints": 0,
        **CONTROLS[control],
        **PHYSICS[physics],
    }
    if is_solid:
        settings["Boundary foot/Displacement z"] = 0
    if physics in ("pressure", "volume"):
        crack = ("Discs", "1, 2.1, 2 : 0, 1, 0 : 0.9") if is_solid else ("Segments", "0,2.1:1,2.1")
        settings[f"Initial cracks/{crack[0]}"] = crack[1]
    return settings


def sweep(test, combinations, chance):
    """Stops each after a row that is picked by chance. Returns how many were not refused."""
    case, folder, n_resumed = test.write("case.prm", CASE), test.folder / "out", 0
    for combination in combinations:
        with test.subTest(combination):
            settings = settings_of(test, *combination)
            done = test.attempt(case, settings, "--overwrite", output="whole")
            refusals = "combine|steps are missing|only rises"
            if done.returncode == 2 and re.search(refusals, done.stderr):
                continue
            test.assert_status(done, 0)
            whole = Results(test.folder / "whole")
            shutil.rmtree(folder, ignore_errors=True)
            words = command(case, folder, settings, chance.choice([1, 1, 3]))
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            with subprocess.Popen(words, env=environment(), **quiet) as process:
                rows = chance.randint(1, max(1, len(whole.load) // 2))
                while rows_of(folder) < rows and process.poll() is None:
                    time.sleep(0.0005)
                stop_ranks(process)
            test.assertIn(process.returncode, (0, 4))
            test.assert_status(test.attempt(case, settings, "--resume", ranks=2 + n_resumed % 2), 0)
            assert_same_table(test, Results(folder), whole)
            n_resumed += 1
    return n_resumed


def stop_ranks(process):
    """Directly, since mpirun takes a second to pass a signal on."""
    with contextlib.suppress(ProcessLookupError, FileNotFoundError):  # it has finished
        ranks = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
        os.kill(int(ranks[0]) if "-n" in process.args and ranks else process.pid, signal.SIGUSR1)


def assert_same_table(test, run, whole):
    """Each column to 2% of the largest of its kind. Where the program picks the steps, the
    solver's tolerance may decide on one more, and the rows are compared up to there."""
    test.assertEqual(list(run.steps), list(whole.steps))
    test.assert_close(run.peak[0], whole.peak[0], 0.005)
    rows = slice(None)
    if len(run.load) != len(whole.load):
        test.assertLessEqual(abs(len(run.load) - len(whole.load)), 2)
        rows = slice(len(whole.load) // 3)
    for name in set(run.steps) - EFFORT - RATES:
        kind = [values for key, values in whole.steps.items() if key[:6] == name[:6]]
        scale = np.nanmax(np.abs(kind), initial=1e-6)
        if name.startswith("moment"):
            scale = max(scale, abs(whole.peak[0]))
        found, expected = run.steps[name][rows], whole.steps[name][rows]
        np.testing.assert_allclose(found, expected, rtol=0, atol=0.02 * scale, err_msg=name)


class Sweep(ParallelTest):  # thorough
    def test_each_control_physics_and_shape(self):
        chance = random.Random(33)
        lists = [chance.sample(list(kind), len(kind)) for kind in (SHAPES, CONTROLS, PHYSICS)]
        combinations = itertools.islice(zip(*map(itertools.cycle, lists)), 12)
        self.assertGreaterEqual(sweep(self, combinations, chance), 8)

    def test_crack_growth_goes_on_from_the_length_that_it_had(self):
        case = LOADS / "growth_resumed.prm"
        whole = self.solve(case, {"Loading/Steps": "0.02 to 0.1"})
        self.assert_status(self.attempt(case, {"Loading/Steps": "0.02 to 0.02"}), 0)
        self.assert_status(self.attempt(case, {"Loading/Steps": "0.02 to 0.1"}, "--resume"), 0)
        assert_same_table(self, Results(self.folder / "out"), whole)


class Stored(RunTest):
    FURTHER = {"Loading/Steps": "0.001 to 0.005"}

    def setUp(self):
        super().setUp()
        self.assert_status(self.attempt(SQUARE), 0)
        self.out = self.folder / "out"

    def contents(self):
        return {path: path.read_bytes() for path in self.out.rglob("*") if path.is_file()}

    def test_a_folder_without_a_checkpoint_is_left_as_it_is(self):
        for folder in self.out.glob("checkpoint-*"):
            shutil.rmtree(folder)
        for name in ("steps.csv", "summary.json", "solution.pvd"):
            (self.out / name).unlink()
            before = self.contents()
            self.assert_status(self.attempt(SQUARE, {}, "--resume"), 2, "--overwrite")
            self.assertEqual(self.contents(), before)

    def test_a_probe_that_is_removed_keeps_its_past(self):
        past = Results(self.out).steps["probe_a_y"]
        without = self.write("case.prm", SQUARE.read_text().split("subsection Probe")[0])
        self.assert_status(self.attempt(without, self.FURTHER, "--resume"), 0)
        np.testing.assert_array_equal(Results(self.out).steps["probe_a_y"], [*past, np.nan, np.nan])
        moved = {"Probe A/At": "0.5, 0.7", "Loading/Steps": "0.001 to 0.006"}
        self.assert_status(self.attempt(SQUARE, moved, "--resume"), 2, "a name of its own")

    def test_check_says_what_resume_would_and_changes_nothing(self):
        before = self.contents()
        for change in ({"Material/Young modulus": 900}, {"Probe a/At": "0.5, 0.7"}):
            checked = self.attempt(SQUARE, change, "--check", "--resume")
            self.assert_status(checked, 2, *change)
            self.assertEqual(checked.stderr, self.attempt(SQUARE, change, "--resume").stderr)
        self.assert_status(self.attempt(SQUARE, self.FURTHER, "--check", "--resume"), 0)
        self.assertEqual(self.contents(), before)
