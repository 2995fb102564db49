"""A case means what it says."""
import math

import numpy as np

from fissura.folder import Results
from fissura_tools.runs import FINITE_ELEMENT
from fissura_tools.specimens import ADAPTIVE, ANSWERS, SPECIMENS
from support import SMALL, SMALL_ADAPTIVE, TENSION, ParallelTest, RunTest

FIRST_STEP = {"Loading/Steps": "1e-4 to 1e-4"}
PATCH = ANSWERS / "traction_patch.prm"
BLOCK = ANSWERS / "rounded_if.prm"


def stiffness(run):
    return run.reaction[0] / run.load[0]


class PrescribedCracks(ParallelTest):  # thorough
    def test_are_as_open_as_segments(self):
        for name, ranks in (("segments", 1), ("line", 2), ("position", 3)):
            run = self.solve(ANSWERS / f"precrack_by_{name}.prm", ranks=ranks)
            self.assert_close(stiffness(run), 137000, 0.035 if name == "position" else 0.015)
            self.assert_close(run.peak[0], 602, 0.03 if name == "position" else 0.01)
            self.assert_quiet(run)

    def test_on_other_meshes_and_with_finite_elements(self):
        coarse = {"Mesh/Constants": "h = 0.05", ADAPTIVE: 2}
        for name, more in (
            ("line", FINITE_ELEMENT),
            ("line", coarse),
            ("position", FINITE_ELEMENT),
            ("position", {"Boundary notch/Where": "abs(y) < 1e-9 && x <= 0"}),
            ("position", {"Boundary notch/Where": "abs(y - 0.002) < 5e-4 && x <= 0"}),
            ("position", {"Boundary notch/Where": "abs(y - 0.002) < 3e-5 && x <= 0"}),
            ("position", {"Boundary notch/Where": "abs(y - 0.01) < 0.003 && x <= 0", **coarse}),
        ):
            with self.subTest(name=name, more=more):
                run = self.solve(
                    ANSWERS / f"precrack_by_{name}.prm", {**FIRST_STEP, **more}, ranks=2
                )
                self.assert_close(stiffness(run), 137000, 0.05)

    def test_a_strip_too_thin_to_find_is_refused(self):
        thin = {"Boundary notch/Where": "abs(y - 0.002) < 2e-6 && x <= 0"}
        self.assertEqual(self.attempt(ANSWERS / "precrack_by_position.prm", thin).returncode, 2)

    def test_on_a_plane_of_symmetry(self):
        case = ANSWERS / "half_model_uniform.prm"
        free = self.solve(case, FIRST_STEP)
        broken = {
            "Boundary ligament/Where": "y < 1e-9",
            "Boundary crack/Where": "y < 1e-9 && x <= 0.5",
            "Boundary crack/Phase field": 1,
        }
        self.assert_close(
            stiffness(self.solve(case, {**FIRST_STEP, **broken})), stiffness(free), 0.07
        )

    def test_one_across_the_body_parts_it(self):
        cube = {"Mesh/Box": "0, 0, 0 : 1, 1, 1", "Mesh/Cells": "4, 4, 4"}
        held = {
            "Boundary top/Displacement x": 0,
            "Material/Length scale": 0.2,
            "Boundary cut/Phase field": 1,
        }
        solid = {**cube, "Boundary bottom/Displacement z": 0, "Boundary top/Displacement z": 0}
        for body in ({}, solid):
            for where in ("y == 0.5", "abs(y - 0.4 - 0.3 * x) < 0.01"):
                run = self.solve(BLOCK, {**held, **body, "Boundary cut/Where": where}, ranks=2)
                self.assertLess(abs(run.reaction[0]), 1e-6)  # of 1, if it is whole

    def test_a_segment_from_a_node_has_an_open_mouth(self):
        for end in ("0.5, 0.3", "0.5, 0", "0.5, -0.3"):
            cut = {"Initial cracks/Segments": f"-0.5, 0 : {end}", "Boundary top/Displacement x": 0}
            run = self.solve(
                ANSWERS / "precrack_by_segments.prm",
                {
                    **FIRST_STEP,
                    **cut,
                    "Initial cracks/Peak phase field": 1,
                    "Loading/Steps": "1e-6 to 1e-6",
                },
            )
            self.assertLess(stiffness(run), 1)


class Loads(ParallelTest):
    def test_a_patch_carries_what_was_asked(self):
        solid = {
            "Mesh/Box": "0, 0, 0 : 10, 2, 3",
            "Mesh/Cells": "10, 2, 3",
            "Boundary bottom/Displacement z": 0,
            ADAPTIVE: 0,
        }
        where = "Boundary patch/Where"
        for settings, force in (
            ({}, 3.52),
            ({ADAPTIVE: 0}, 3.52),
            ({ADAPTIVE: 0, where: "y > 1.999 && 4.2 < x < 4.5"}, 0.3),
            ({ADAPTIVE: 0, where: "y > 1.9"}, 10),
            (
                {ADAPTIVE: 0, where: "y > 1.999 && x < 2.5", "Boundary patch/Traction y": "-x"},
                3.125,
            ),
            ({**solid, where: "y > 1.999 && (x - 5.2)^2 + (z - 1.4)^2 < 1.2^2"}, 1.44 * math.pi),
        ):
            with self.subTest(settings=settings):
                run = self.solve(PATCH, settings, ranks=2)
                self.assert_close(run.steps["reaction_bottom_y"], force, 0.002)
        self.assertIn("loaded on an area of 4.52", (run.folder / "log.txt").read_text())


class ForceControl(ParallelTest):
    def test_a_broken_body_carries_no_force(self):
        forced = {
            "Boundary top/Displacement y": "",
            "Boundary top/Force y": "t",
            "Loading/Steps": "100 to 1000",
        }
        for mesh, ranks in ((SMALL, 1), (SMALL_ADAPTIVE, 2)):
            # A top that is free to tilt opens the notch more than one that is held level.
            level = self.solve(TENSION, mesh).peak[0]
            done = self.attempt(TENSION, {**mesh, **forced}, "--overwrite", ranks=ranks)
            self.assert_status(done, 3, "the body has broken")
            run = Results(self.folder / "out")
            self.assertTrue(100 < run.load[-1] < level)
            self.assertLess(run.steps["crack_length"][-1], 0.5)


class Formulas(RunTest):
    def test_chained_comparison(self):
        self.assert_close(self.solve(ANSWERS / "chained_comparison.prm").reaction, 0.608, 0.001)

    def test_if_on_a_small_number(self):
        self.assert_close(self.solve(BLOCK).reaction, 1, 1e-4)

    def test_what_reads_two_ways_is_refused(self):
        for formula, cure in (("0 < x > y", "&&"), ("x == 0 || 1", "in full")):
            self.assert_status(self.attempt(BLOCK, {"Boundary top/Where": formula}), 2, cure)


class Incompressible(RunTest):
    def test_quadrilaterals_and_hexahedra_do_not_lock(self):
        case = ANSWERS / "incompressible.prm"
        for model in ({}, {"Model/Energy split": "volumetric-deviatoric"}):
            run = self.solve(case, model)
            self.assert_close(run.steps["elastic_energy"], 0.0015707, 0.002)
            self.assert_quiet(run)
        frame = run.frame()
        stress = frame.cell_data["stress"]
        # Lame: the sum of the stresses in the plane is 2 p a^2 / (b^2 - a^2) everywhere.
        self.assert_close(np.median(stress[:, 0] + stress[:, 1]), 2 / 3, 0.01)

        # A sheet between two planes bends as a beam of modulus E / (1 - nu^2).
        beam = {
            "Mesh/Box": "0, 0, 0 : 20, 1, 0.25",
            "Mesh/Cells": "120, 6, 1",
            "Material/Poisson ratio": 0.4995,
            "Boundary bottom/Where": "x < 1e-6",
            "Boundary top/Where": "x > 19.999",
            "Boundary back/Displacement z": 0,
            "Boundary front/Displacement z": 0,
        }
        force = 3 * 1000 / (1 - 0.4995**2) * 0.25 / 12 / 20**3 * 1e-3
        self.assert_close(self.solve(BLOCK, beam).reaction, force, 0.03)

    def test_triangles_warn_only_with_inertia(self):
        rubber = {"Material/Poisson ratio": 0.499, "Loading/Steps": "1e-9 to 1e-9"}
        self.assert_quiet(self.solve(SPECIMENS / "hole.prm", rubber))
        run = self.solve(
            SPECIMENS / "hole.prm", {**rubber, "Model/Inertia": "true", "Material/Density": 1}
        )
        self.assert_warns(run, "nearly incompressible", "quadrilaterals")


class Noise(RunTest):
    def test_is_no_peak_and_stops_no_run(self):
        twisted = {
            "Mesh/Box": "-1, 0, -1 : 1, 4, 1",
            "Mesh/Cells": "4, 8, 4",
            "Boundary bottom/Displacement z": 0,
            "Boundary top/Displacement x": "-t * z",
            "Boundary top/Displacement y": 0,
            "Boundary top/Displacement z": "t * x",
        }
        shifted = {"Boundary bottom/Displacement y": "t", ADAPTIVE: 20}
        steps = {"Loading/Steps": "1e-3 to 0.03", "Loading/Stop at share of peak": 0.9}
        for settings in (twisted, {**twisted, "Solver/Linear solver": "petsc amg"}, shifted):
            run = self.solve(BLOCK, {**settings, **steps})
            self.assertEqual(len(run.load), 30)
            peaks = {name for name, peak in run.summary["peak_reactions"].items() if peak != 0}
            torques = set() if settings is shifted else {"moment_bottom_y", "moment_top_y"}
            self.assertEqual(peaks, torques)
            said = "Peak load: moment_top_y" if torques else "There is no peak load"
            self.assertIn(said, (run.folder / "log.txt").read_text())
            self.assert_quiet(run)
        self.assertEqual(run.summary["cells"], 100)

    def test_a_force_that_is_small_beside_its_moment_is_none(self):
        slender = {
            "Mesh/Box": "0, 0 : 100, 1",
            "Mesh/Cells": "400, 4",
            "Boundary bottom/Where": "x < 1e-6",
            "Boundary top/Where": "x > 99.999",
            "Solver/Tolerance": 1e-3,
        }
        peak = self.solve(BLOCK, slender).summary["peak_reactions"]["reaction_top_y"]
        self.assert_close(peak, 3 * 1000 / 12 / 100**3 * 1e-3, 0.04)
