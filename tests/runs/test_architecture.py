"""What doc/architecture.md says of the code."""
import re
import subprocess
from unittest import TestCase, mock

import numpy as np

from fissura_plot.results import Results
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

    def test_each_header_opens_with_what_it_is_for(self):
        headers = list(HEADERS.glob("**/*.h"))
        self.assertTrue(headers)
        for header in headers:
            self.assertTrue(header.read_text().startswith("// "), header)


class WalkThrough(ParallelTest):
    def setUp(self):
        super().setUp()
        build = runs.PROGRAM.parent
        done = subprocess.run(
            ["cmake", "--build", build, "--target", "fissura_walk_through", "--parallel", "2"],
            capture_output=True,
            text=True,
        )
        self.assert_status(done, 0)
        program = mock.patch.object(runs, "PROGRAM", build / "tests" / "fissura_walk_through")
        program.start()
        self.addCleanup(program.stop)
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
