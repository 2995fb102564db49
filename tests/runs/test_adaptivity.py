import numpy as np

from fissura.folder import Results
from fissura_tools.measures import failure_step
from fissura_tools.runs import CASES, FINITE_ELEMENT, PLAIN
from support import SMALL, SMALL_ADAPTIVE, SMALL_SQUARES, TENSION, ParallelTest, RunTest

SLAB = {
    "Mesh/File": "",
    "Mesh/Constants": "",
    "Material/Length scale": 0.125,
    "Loading/Steps": "1e-3 to 0.005, 2e-4 to 0.008",
}
PLANE = {
    **SLAB,
    "Mesh/Box": "0, 0 : 1, 1",
    "Mesh/Cells": "16, 16",
    "Initial cracks/Segments": "0, 0.52 : 0.5, 0.52",
}
SOLID = {
    **SLAB,
    "Mesh/Box": "0, 0, 0 : 1, 1, 0.125",
    "Mesh/Cells": "16, 16, 2",
    "Initial cracks/Polygons": "0, 0.52, 0 : 0.5, 0.52, 0 : 0.5, 0.52, 1 : 0, 0.52, 1",
    "Boundary back/Displacement z": 0,
    "Boundary front/Displacement z": 0,
}


def sides(frame):
    return np.ptp(frame.points[frame.cells], axis=1).max(axis=1)


class Adaptivity(ParallelTest):
    def test_follows_a_crack_that_crosses_in_one_step(self):
        fine = {"Material/Length scale": 0.03, "Mesh/Adaptive cells per length scale": 1.9}
        fixed = self.solve(TENSION, {**SMALL_SQUARES, **fine, "Mesh/Constants": "cells = 64"})
        runs = [self.solve(TENSION, {**SMALL_ADAPTIVE, **fine}, ranks=ranks) for ranks in (1, 3)]
        for run in runs:
            self.assert_close(run.peak[0], fixed.peak[0], 0.01)
            self.assertEqual(failure_step(run), failure_step(fixed))
            self.assert_close(run.steps["crack_length"][-1], fixed.steps["crack_length"][-1], 0.01)
            self.assertLess(run.steps["cells"][0], run.steps["cells"].max())
            self.assertLess(run.steps["cells"].max(), 0.7 * 64**2)
            frame = run.frame()
            self.assertLessEqual(sides(frame)[frame.phase_field > 0.2].max(), 1.001 / 64)
        self.assert_same_curve(runs[1], runs[0], 1e-3)

    def test_cells_beside_a_crack_that_has_passed_are_merged(self):
        """The same on any ranks, and after a resume. The crack keeps its cells, and its energy."""
        slender = {**SMALL_ADAPTIVE, "Material/Length scale": 0.015, "Solver/Peak tolerance": 0}
        # The load stays after the failure, so that only merging can change the energy.
        slender["Loading/Steps"] = "1e-3 to 0.006, 1e-8 to 0.00600002"
        triangles = {
            **slender,
            "Mesh/File": "../meshes/notched_square.geo",
            "Mesh/Constants": SMALL["Mesh/Constants"],
        }
        for settings in (slender, triangles):
            run = self.solve(TENSION, settings)
            cells, energy = run.steps["cells"], run.steps["fracture_energy"]
            most = cells.argmax()
            self.assertLess(cells[-1], 0.8 * cells[most])
            self.assert_close(energy[most + 1], energy[most], 0.002)
            frame = run.frame()
            self.assertLess(sides(frame)[frame.phase_field > 0.2].max(), 0.015)
            stopped = {**settings, "Loading/Steps": f"1e-3 to {run.load[most]}"}
            self.assert_status(self.attempt(TENSION, stopped, "--overwrite"), 0)
            self.assert_status(self.attempt(TENSION, settings, "--resume", ranks=3), 0)
            self.assertEqual(Results(self.folder / "out").steps["cells"][-1], cells[-1])

    def test_other_models_and_methods(self):
        for model in (
            FINITE_ELEMENT,
            PLAIN,
            {
                "Model/Crack density": "AT1",
                "Model/Irreversibility": "bounds",
                "Model/Irreversibility threshold": 0,
                "Model/Energy split": "spectral",
            },
        ):
            fixed = self.solve(TENSION, {**SMALL_SQUARES, **model, "Mesh/Constants": "cells = 32"})
            run = self.solve(TENSION, {**SMALL_ADAPTIVE, **model}, ranks=2)
            self.assert_close(run.peak[0], fixed.peak[0], 0.01)
            self.assert_close(run.steps["crack_length"][-1], fixed.steps["crack_length"][-1], 0.02)

    def test_in_three_dimensions(self):
        adaptive = {"Mesh/Adaptive cells per length scale": 2}
        plane = self.solve(TENSION, PLANE)
        solid = self.solve(TENSION, {**SOLID, **adaptive, "Mesh/Cells": "8, 8, 1"}, ranks=2)
        self.assertLess(solid.steps["cells"][0], solid.steps["cells"][-1])
        self.assert_close(8 * solid.peak[0], plane.peak[0], 0.02)


class ThreeDimensions(RunTest):
    def test_a_held_slab_is_in_plane_strain(self):
        bounds = {"Model/Irreversibility": "bounds", "Model/Irreversibility threshold": 0}
        # On the brink of failure the default tolerance leaves either method 0.2% of the peak off.
        tight = {"Solver/Tolerance": 1e-7}
        # A calibrated strength is that of a free bar in a solid, and of a held one in the plane.
        tight["Model/Strength modulus"] = "Young"
        for model in (
            {},
            FINITE_ELEMENT,
            {"Model/Energy split": "spectral"},
            {"Model/Crack density": "AT1", **bounds},
            {"Model/Crack density": "cohesive", "Material/Tensile strength": 1500, **bounds},
        ):
            settings = {**model, **tight}
            plane, solid = (self.solve(TENSION, {**body, **settings}) for body in (PLANE, SOLID))
            self.assertLess(plane.reaction[-1], plane.peak[0])
            np.testing.assert_allclose(
                8 * solid.reaction, plane.reaction, atol=1e-4 * plane.peak[0]
            )

    def test_tetrahedra_are_near_it(self):
        plane, solid = self.cases.slab_pair(0.08)
        self.assert_close(solid.peak[0] / 0.04, plane.peak[0], 0.05)
        self.assertLess(solid.reaction[-1], 0.1 * solid.peak[0])


class ShippedCases(RunTest):  # thorough
    def test_all_pass_the_check(self):
        for case in sorted(CASES.rglob("*.prm")):
            if case.stem != "many_cracks":  # its mesh takes long, and the coarse one includes it
                self.assert_status(self.attempt(case, {}, "--check"), 0, "l/h from", "orthogonal")
        self.assertFalse((self.folder / "out").exists())
