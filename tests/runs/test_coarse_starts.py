"""Adaptive runs against meshes that are fine from the start."""
import numpy as np

from fissura_tools.measures import SHEAR_CRACK, distances_to_crack
from fissura_tools.runs import CASES
from fissura_tools.specimens import (
    ADAPTIVE,
    ANSWERS,
    COARSE_STARTS,
    SLAB,
    SPECIMENS,
    UNIFORM_TRIANGLES,
)
from support import TENSION, ParallelTest, RunTest


def check_specimens(test, *words, ranks=1):
    names = [name for name in COARSE_STARTS if any(word in name for word in words)]
    test.assertTrue(names)
    for name in names:
        with test.subTest(name):
            coarse, fine = COARSE_STARTS[name].pair(test.cases, name, ranks)
            test.assert_close(coarse.peak[0], fine.peak[0], 0.02)
            test.assert_close(coarse.reaction[0], fine.reaction[0], 0.02)
            test.assertLess(abs(fine.reaction[-1]), 0.9 * abs(fine.peak[0]))
            test.assertLess(coarse.summary["cells"], fine.summary["cells"])
            test.assert_quiet(coarse)


class Supports(RunTest):  # thorough
    def test_a_tip_on_a_symmetry_plane(self):
        for density, peak in (("AT1", 788), ("AT2", 665)):
            run = self.solve(ANSWERS / "half_model.prm", {"Model/Crack density": density})
            self.assert_close(run.peak[0], peak, 0.02)
            self.assert_quiet(run)

    def test_the_uniform_half_model(self):
        self.assert_close(self.solve(ANSWERS / "half_model_uniform.prm").peak[0], 788, 0.002)

    def test_grips_point_loads_and_bending(self):
        check_specimens(self, "grip", "point load", "beam")

    def test_a_point_that_presses_does_not_crush(self):
        # Beam theory with AT1's strength is a lower bound, since the stress falls off within l.
        run = COARSE_STARTS["beam, AT1"].run(self.cases, "beam", False)
        strength = np.sqrt(3 * 1000 / (1 - 0.3**2) * 0.01 / (8 * 0.04))
        self.assertGreater(-run.peak[0], strength * 0.25**2 / 6)
        frame = run.frame()
        self.assertLess(frame.centres[frame.phase_field > 0.95, 1].min(), 0.02)


class HolesAndInclusions(RunTest):  # thorough
    def test_quadrilaterals(self):
        self.assert_close(self.solve(ANSWERS / "hole.prm").peak[0], 296, 0.02)

    def test_a_hole_drawn_by_one_chord_does_not_stiffen_the_body(self):
        script = self.write(
            "chord.geo",
            f'Include "{SPECIMENS / "plate.geo"}";\n'
            "Transfinite Curve{Curve In BoundingBox{-0.01, -0.01, -1, 0.26, 0.26, 1}} = 2;\n",
        )
        elastic = {"Model/Crack density": "AT1", "Loading/Steps": "1e-4 to 1e-4"}
        coarse = self.solve(SPECIMENS / "hole.prm", {**elastic, "Mesh/File": script, ADAPTIVE: 4})
        fine = self.solve(SPECIMENS / "hole.prm", {**elastic, "Mesh/Constants": "size = 0.009"})
        self.assert_close(coarse.reaction, fine.reaction, 0.02)

    def test_every_crack_density_and_both_discretizations(self):
        check_specimens(self, "hole, triangles", "hole, quadrilaterals", "inclusion")


class Solids(ParallelTest):  # thorough
    def test_hexahedra(self):
        check_specimens(self, "hexahedra, AT1", ranks=2)


class PaperOnTriangles(RunTest):
    def test_tension(self):
        run = self.solve(TENSION, UNIFORM_TRIANGLES)
        self.assert_close(run.peak[0], 722.9, 0.01)
        frame = run.frame()
        broken = frame.centres[frame.phase_field > 0.95]
        self.assertLess(np.abs(broken[:, 1] - 0.5).max(), 0.03)
        self.assertGreater(broken[:, 0].max(), 0.99)
        self.assert_quiet(run)

    def test_shear(self):
        run = self.solve(CASES / "shear_adaptive_triangles.prm")
        self.assert_close(run.peak[0], 392.3, 0.02)
        # The paper's own schemes and meshes differ from these points by up to 0.029.
        self.assertLess(max(distances_to_crack(run.frame(), SHEAR_CRACK)), 0.03)
        self.assert_quiet(run)


def radii_on_hole(frame):
    """Of the points that are nearer to the axis than any chord of the hole could leave them."""
    radii = np.hypot(frame.points[:, 0], frame.points[:, 1])
    return radii[radii < 0.2501]


class RefinedMeshes(ParallelTest):  # thorough
    def test_new_nodes_lie_on_the_true_curve(self):
        start = {"Loading/Steps": "0.003 to 0.003"}
        for mesh in (
            {ADAPTIVE: 4},
            {ADAPTIVE: 4, "Mesh/Constants": "squares = 1"},
            {"Mesh/Global refinements": 3},
            {"Mesh/Global refinements": 3, "Mesh/Constants": "squares = 1"},
            {**SLAB, "Mesh/Global refinements": 2},
        ):
            with self.subTest(mesh=mesh):
                frame = self.solve(SPECIMENS / "hole.prm", {**mesh, **start}, ranks=2).frame()
                self.assertGreater(len(radii_on_hole(frame)), 12)
                self.assert_close(radii_on_hole(frame), 0.25, 1e-3)

    def test_bisection_is_the_same_on_any_ranks(self):
        for more in ({ADAPTIVE: 2}, {**SLAB, ADAPTIVE: 2}):
            one, three = (
                self.solve(
                    SPECIMENS / "hole.prm", {**more, "Loading/Steps": "1e-3 to 0.003"}, ranks=n
                )
                for n in (1, 3)
            )
            np.testing.assert_array_equal(one.steps["cells"], three.steps["cells"])
            self.assert_same_curve(three, one, 1e-4)

    def test_the_history_survives_refinement(self):
        # Unloaded and loaded again, a cracked body keeps its secant stiffness.
        steps = {"Loading/Steps": "5e-4 to 0.0065, 0.003 to 0.0005, 0.002 to 0.0045"}
        run = self.solve(
            TENSION, {**UNIFORM_TRIANGLES, "Material/Length scale": 0.03, **steps}, ranks=2
        )
        secant = run.reaction / run.load
        self.assertLess(secant[12], 0.05 * secant[0])
        self.assertLess(secant[13:].max(), 1.1 * secant[12])
