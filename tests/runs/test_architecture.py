"""What doc/architecture.md says of the code."""
import re
import subprocess
from unittest import TestCase, mock

import numpy as np

from fissura.folder import Results
from fissura_tools import runs
from support import ParallelTest

PAGE = (runs.ROOT / "doc" / "architecture.md").read_text()
HEADERS = runs.ROOT / "include" / "fissura"
SOURCES = runs.ROOT / "source"

# With nu = 0 and E = 2, mu and the bulk modulus of the plane are both 1.
SQUEEZED = """
subsection Mesh
  set Box                             = 0, 0 : 1, 1
  set Cells                           = 2, 2
  set Adaptive cells per length scale = 4
end
subsection Material
  set Young modulus                = 2
  set Poisson ratio                = 0
  set Critical energy release rate = 1
  set Length scale                 = 1
end
subsection Model
  set Energy split = deviatoric
end
subsection Boundary sides
  set Where          = x < 1e-9 || x > 1 - 1e-9
  set Displacement x = 0
end
subsection Boundary bottom
  set Displacement y = 0
end
subsection Boundary top
  set Displacement y = -t
end
subsection Loading
  set Steps = 0.1 to 0.8
end
subsection Output
  set Broken above = 0.1
end
"""

# Held all round and sheared. With nu = 0 and E = 2, mu is 1 and the bulk modulus is 2 / 3.
RESIN = """
subsection Mesh
  set Box                             = 0, 0 : 1, 1
  set Cells                           = 2, 2
  set Adaptive cells per length scale = 0
end
subsection Material
  set Young modulus                = 2
  set Poisson ratio                = 0
  set Critical energy release rate = 1
  set Length scale                 = 0.5
  set Relaxation time              = 1
end
subsection Model
  set Crack density = AT1
end
subsection Boundary all
  set Where          = 1
  set Displacement x = 0.01 * y
  set Displacement y = 0
end
subsection Loading
  set Steps = 0.1 to 1
end
subsection Output
  set Fields every = 1
end
"""


class Layout(TestCase):
    def test_a_folder_uses_only_those_above_it(self):
        order = re.findall(r"^\| `(\w+)` \|.*\.h` \|$", PAGE, re.M)
        for tree in (HEADERS, SOURCES):
            folders = {folder.name for folder in tree.iterdir()}
            self.assertLessEqual(folders, set(order))
            for file in tree.glob("*/**/*.*"):
                folder = file.relative_to(tree).parts[0]
                for used in re.findall(r'#include "fissura/(\w+)/', file.read_text()):
                    self.assertIn(used, order[: order.index(folder) + 1], file)

    def test_no_other_folder_names_a_further_physics(self):
        words = re.compile(
            r"\bheat\b|thermal|temperature|fatigue|hydrogen|biot|pore.pres|viscos", re.I
        )
        for file in [*HEADERS.glob("**/*.h"), *SOURCES.glob("**/*.cc")]:
            # Migrations have to name what earlier releases stored.
            if file.parent.parent.name != "physics" and file.name != "migrations.cc":
                self.assertIsNone(words.search(re.sub("//.*", "", file.read_text())), file)

    def test_each_header_opens_with_what_it_is_for(self):
        headers = list(HEADERS.glob("**/*.h"))
        self.assertTrue(headers)
        for header in headers + list(SOURCES.glob("**/*.h")):
            self.assertTrue(header.read_text().startswith("// "), header)


class WalkThrough(ParallelTest):  # thorough
    def setUp(self):
        super().setUp()
        build = runs.PROGRAM.parent
        done = subprocess.run(
            ["cmake", "--build", build, "--target", "fissura_walk_through", "--parallel", "2"],
            capture_output=True,
            text=True,
        )
        self.assert_status(done, 0)
        program = build / "tests" / "fissura_walk_through"
        for patch in (mock.patch.object(runs, "PROGRAM", program),
                      mock.patch.dict("os.environ", FISSURA=str(program))):
            patch.start()
            self.addCleanup(patch.stop)
        self.case = self.write("case.prm", SQUEEZED)

    def assert_closed_form(self, run):
        """The driving energy is t^2 / 2, so phi = t^2 / (1 + t^2), which passes 0.1 at t = 1/3."""
        t = run.load
        self.assert_close(run.steps["reaction_top_y"], -t - t / (1 + t**2) ** 2, 1e-3)
        self.assertEqual(list(run.steps)[-1], "broken_volume")
        np.testing.assert_allclose(run.steps["broken_volume"], t > 1 / 3, atol=1e-9)
        self.assert_close(run.frame().cell_data["broken_at"], 0.4, 1e-6)

    def test_the_split_the_column_and_the_field_through_refinement(self):
        run = self.solve(self.case)
        self.assert_closed_form(run)
        self.assertLess(run.steps["cells"][3], run.steps["cells"][-1])  # refined after t = 0.4

    def test_the_field_through_a_checkpoint_and_other_ranks(self):
        self.assert_status(self.attempt(self.case, {"Loading/Steps": "0.1 to 0.4"}, ranks=2), 0)
        changed = self.attempt(self.case, {"Output/Broken above": 0.2}, "--resume")
        self.assert_status(changed, 2, "Output/Broken above")
        self.assert_status(self.attempt(self.case, {}, "--resume", ranks=3), 0, "after step 4")
        self.assert_closed_form(Results(self.folder / "out"))

    def test_the_key_is_checked_and_the_split_is_documented(self):
        self.assert_status(self.attempt(self.case, {"Output/Broken above": 2}), 2, "Broken above")
        reference = subprocess.check_output([runs.PROGRAM, "--print-reference"], text=True)
        self.assertIn("`deviatoric`: that of shear.", reference)

    def stresses(self, run, component):
        frames = [run.frame(index) for index in range(len(run.load))]
        for frame in frames:
            self.assertLess(np.ptp(frame.cell_data["stress"][:, component]), 1e-5)
        return [frame.cell_data["stress"][0, component] for frame in frames]

    def test_creep_relaxes_a_shear_in_every_kind_of_body(self):
        """The implicit Euler method divides the stress by 1 + dt / tau in each step."""
        case = self.write("resin.prm", RESIN)
        triangles = {"Mesh/Box": "", "Mesh/Cells": "", "Mesh/Constants": "size = 0.4"}
        for settings in (
            {},
            {"Model/Plane": "stress"},
            {"Model/Energy split": "volumetric-deviatoric"},
            {"Solver/Method": "alternate minimization"},
            {**triangles, "Mesh/File": runs.ROOT / "meshes" / "unit_square.geo"},
            {
                "Mesh/Box": "0, 0, 0 : 1, 1, 1",
                "Mesh/Cells": "2, 2, 2",
                "Boundary all/Displacement z": 0,
            },
        ):
            with self.subTest(settings=settings):
                run = self.solve(case, settings)
                self.assert_close(self.stresses(run, 3), 0.01 / 1.1 ** np.arange(1, 11), 1e-4)

    def test_the_state_goes_through_refinement_a_checkpoint_and_other_ranks(self):
        case = self.write("resin.prm", RESIN)
        self.assert_status(self.attempt(case, {"Loading/Steps": "0.1 to 0.5"}, ranks=2), 0)
        self.assert_status(self.attempt(case, {}, "--resume", ranks=3), 0, "after step 5")
        run = Results(self.folder / "out")
        self.assert_close(self.stresses(run, 3), 0.01 / 1.1 ** np.arange(1, 11), 1e-4)

        # A shear that grows until it damages, which refines every cell.
        growing = {"Boundary all/Displacement x": "2 * t * y", "Model/Energy split": "none"}
        growing["Loading/Steps"] = "0.1 to 0.9"
        run = self.solve(case, {**growing, "Mesh/Adaptive cells per length scale": 4})
        self.assertLess(run.steps["cells"][2], run.steps["cells"][-1])
        viscous = 0
        for t, step in zip(run.load, np.diff(run.load, prepend=0)):
            viscous += step / (1 + step) * (t - viscous)
        self.assert_close(run.frame().cell_data["viscous_strain"][:, 3], viscous, 1e-3)

    def test_a_held_resin_cures_and_creeps(self):
        case = self.write("resin.prm", RESIN)
        curing = {"Material/Curing time": 0.5, "Material/Shrinkage": 0.01}
        for settings, ranks in ((curing, 2), ({**curing, "Material/Relaxation time": ""}, 1)):
            run = self.solve(case, settings, ranks=ranks)
            cure = 1 - np.exp(-2 * run.load)
            self.assert_close(run.frame().cell_data["cure"], cure[-1], 1e-6)
            self.assert_close(self.stresses(run, 0), 2 * 0.01 * cure, 1e-4)

    def test_traits_refuse_pairs_that_no_model_names(self):
        case = self.write("resin.prm", RESIN)
        for settings, phrase in (
            ({"Model/Energy split": "spectral"}, "stiffness in shear"),
            ({"Model/Inertia": "true", "Material/Density": 1}, "path of the load"),
            ({"Loading/Control": "crack growth"}, "'Control = crack growth'"),
        ):
            self.assert_status(self.attempt(case, settings), 2, "'Relaxation time'", phrase)
