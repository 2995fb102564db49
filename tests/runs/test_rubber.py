"""Rubber, finite strain, and cells that do not lock, against closed forms."""
import math

import numpy as np

from fissura_tools.metals import FOLDER
from fissura_tools.runs import CASES
from support import ParallelTest, RunTest
from test_metals import ADAPTIVE, AXISYMMETRIC, FINITE, RING, STEPS, STRESS, TOUGHNESS, YIELD, bars

RUBBER = FOLDER / "rubber.prm"
STRIP = CASES / "rubber_strip.prm"
HOOKE = {"Material/Elasticity": "isotropic"}
INCOMPRESSIBLE = {"Material/Poisson ratio": 0.4999, "Material/Young modulus": 2.9998}
TOP = "Boundary top/Displacement y"
# A cantilever of 40 by 1, whose end is pushed aside.
BEAM = {**HOOKE, **STRESS, "Material/Poisson ratio": 0, "Material/Young modulus": 12 * 40**2,
        "Mesh/Constants": "height = 40; size = 0.25; simplices = 0", TOUGHNESS: 1e9, TOP: "",
        "Boundary left/Displacement x": "", "Boundary bottom/Displacement x": 0}


class Stretching(RunTest):
    def test_uniaxial_stress_on_every_cell(self):
        for settings, area in bars():
            run = self.solve(RUBBER, settings)
            self.assert_close(run.reaction[[1, -1]], [0.9096 * area, -1.807 * area], 0.002)
            self.assert_close(run.frame().cell_data["stress"][:, 1], -1.807 * 0.5, 0.01)

    def test_a_pressure_follows_the_faces_of_a_thick_sphere_up_to_its_limit(self):
        for simplices in (0, 1):
            sphere = {**AXISYMMETRIC, **INCOMPRESSIBLE, "Material/Elasticity": "neo-Hooke",
                      YIELD: "", "Mesh/Constants": f"simplices = {simplices}",
                      "Probe hole/At": "100, 0"}
            run = self.solve(RING, {**sphere, STEPS: "0.2 to 0.7554"})
            self.assert_close(1 + run.steps["probe_hole_x"][-1] / 100, 1.5, 0.01)
            self.assert_close(self.solve(RING, sphere).summary["failure_load"], 0.8164, 0.01)

    def test_a_pressure_follows_faces_in_a_solid(self):
        for simplices in (0, 1):
            solid = {"Mesh/Constants": f"simplices = {simplices}; depth = 1", **INCOMPRESSIBLE,
                     "Boundary back/Displacement z": 0, TOP: "", "Boundary top/Pressure": "t",
                     "Probe top/At": "0, 1, 0", STEPS: f"0.25 to {1 / 0.7 - 0.7**2}"}
            # The true stress is mu (s^2 - 1 / s) at the stretch s.
            self.assert_close(self.solve(RUBBER, solid).steps["probe_top_y"][-1], -0.3, 0.002)

    def test_a_rod_has_its_strength(self):
        rod = {**AXISYMMETRIC, TOUGHNESS: 0.041, "Material/Length scale": "", STEPS: "",
               "Material/Tensile strength": 0.3, "Model/Crack density": "AT1"}
        force, way = self.solve(RUBBER, rod).peak
        self.assert_close([force / math.pi, 1 + way], [0.3, 1.2342], 0.01)


class Turning(RunTest):
    def test_a_cantilever_bends_as_the_elastica(self):
        pushed = {**BEAM, **FINITE, "Boundary top/Force x": "t", "Probe end/At": "0.5, 40"}
        run = self.solve(RUBBER, {**pushed, STEPS: "0.5 to 2", "Mesh/Global refinements": 1})
        # Bisshopp and Drucker, at P L^2 / (E I) = 2.
        self.assert_close([run.steps["probe_end_x"][-1], run.steps["probe_end_y"][-1]],
                          [0.49346 * 40, -0.16064 * 40], 0.01)

    def test_a_rigid_end_rolls_it_up_with_a_constant_moment(self):
        turned = {**BEAM, **FINITE, "Boundary top/Rigid": "true", "Boundary top/Rotation z": "t",
                  "Probe end/At": "0.5, 40", STEPS: "0.2 to 3", "Mesh/Global refinements": 1}
        steps = self.solve(RUBBER, turned).steps
        self.assert_close(steps["moment_top_z"], 40 * steps["load"], 0.015)
        self.assert_close(steps["probe_end_x"][-1], -40 / 3 * (1 - math.cos(3)), 0.005)

    def test_a_roller_sinks_deep_and_no_node_enters_it(self):
        run = self.solve(RUBBER, {
            "Mesh/Constants": "width = 4; height = 2; size = 0.125; simplices = 0", TOP: "-t",
            "Boundary top/Contact": "roller", "Boundary top/Radius": 1,
            "Boundary top/Centre": "0, 3", STEPS: "0.1 to 0.6"})
        frame = run.frame()
        moved = frame.points + frame.point_data["displacement"]
        distances = np.hypot(moved[:, 0], moved[:, 1] - 2.4)
        self.assertGreater(distances.min(), 1 - 1e-4)
        self.assertGreater(moved[distances < 1 + 1e-4, 0].max(), 0.65)
        self.assert_close(run.steps["external_work"][-1], run.steps["elastic_energy"][-1], 0.01)

    def test_features_of_small_strain_are_refused_by_name(self):
        for settings in ({"Model/Inertia": "true", "Material/Density": 1},
                         {"Loading/Control": "crack growth"}, {"Boundary top/J integral": "true"}):
            done = self.attempt(RUBBER, settings, "--check")
            self.assert_status(done, 2, "does not combine", "stretch and turn")
        self.assert_status(self.attempt(RUBBER, {"Model/Strain": "small"}, "--check"), 2, "finite")


class SmallStrain(RunTest):
    def assert_warns_between(self, settings, quiet, loud):
        self.assert_quiet(self.solve(RUBBER, {**settings, STEPS: f"{quiet / 4} to {quiet}"}))
        run = self.solve(RUBBER, {**settings, STEPS: f"{loud / 4} to {loud}"})
        self.assert_warns(run, "no longer small", "'Strain = finite'")

    def test_a_bar_warns_as_its_section_changes(self):
        self.assert_warns_between({**HOOKE, **STRESS}, 0.025, 0.05)

    def test_a_cantilever_warns_as_it_turns(self):
        # The elastica falls 5% short at P L^2 / (E I) = 0.7.
        self.assert_warns_between({**BEAM, "Boundary top/Force x": "t"}, 0.55, 0.8)

    def test_a_beam_with_held_ends_warns_far_sooner(self):
        # The force grows by 0.72 (deflection / height)^2, which is 5% at 0.26.
        self.assert_warns_between({**BEAM, TOP: 0, "Boundary top/Displacement x": "t"}, 0.2, 0.3)


class Incompressible(ParallelTest):
    def test_simplices_give_lames_tube(self):
        tube = {**INCOMPRESSIBLE, YIELD: "", ADAPTIVE: 0, STEPS: "1e-3 to 1e-3",
                "Probe hole/At": "100, 0", "Mesh/Constants": "simplices = 1"}
        solid = {"Mesh/Constants": "simplices = 1; depth = 20", "Probe hole/At": "100, 0, 10",
                 "Boundary ends/Displacement z": 0}
        for more, ranks in (({}, 1), ({}, 3), (solid, 2)):
            run = self.solve(RING, {**tube, **more}, ranks=ranks)
            self.assert_close(run.steps["probe_hole_x"], 1e-3 * 100 * 4 / 3 / 2, 0.01)
            stress = run.frame().cell_data["stress"]
            self.assert_close(np.median(stress[:, 0] + stress[:, 1]), 2e-3 / 3, 0.02)
            self.assert_quiet(run)

    def test_a_cut_block_opens_freely_and_closes_again(self):
        for law in (HOOKE, {}, {**HOOKE, YIELD: 1}):
            block = {**law, **INCOMPRESSIBLE,
                     "Mesh/Constants": "size = 0.04", "Material/Length scale": 0.08,
                     "Boundary bottom/Displacement x": 0, "Boundary top/Displacement x": 0,
                     "Boundary right/Displacement x": 0, STEPS: "0.001 to 0.001, 0.002 to -0.001"}
            intact = self.solve(RUBBER, block).reaction
            block["Initial cracks/Segments"] = "0, 0.4 : 1, 0.6"
            cut = self.solve(RUBBER, block).reaction
            self.assertLess(abs(cut[0]), 1e-4 * intact[0])
            self.assert_close(cut[-1], intact[-1], 0.08)  # l over the height


class Tearing(RunTest):  # thorough
    def test_a_strip_in_pure_shear_tears_as_rivlin_and_thomas_found(self):
        run = self.solve(STRIP, {ADAPTIVE: 3})
        stretch = 1 + run.summary["failure_load"] / 10
        self.assert_close(0.25 * (stretch - 1 / stretch)**2 * 10, 10, 0.05)
        self.assertLess(run.reaction[-1], 0.7 * run.reaction.max())
