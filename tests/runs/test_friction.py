"""Cracks that close and rub, and rock that fails in shear."""
import math

import numpy as np

from fissura.folder import Results
from fissura_tools.data_sheets import QUICK, SHEETS, SOLID, strongest
from fissura_tools.friction import (
    FOLDER,
    FRICTION,
    JOINTS,
    SLIT,
    SLIT_JOINTS,
    inclined_crack_error,
    joint,
    joint_errors,
    meshed,
    sliding_stress,
    wings,
)
from fissura_tools.runs import CASES, PLAIN, ROOT
from support import ParallelTest, RunTest

JOINT = FOLDER / "joint.prm"
STEPS = "Loading/Steps"
COMPRESSIVE = "Material/Compressive strength"


class Joints(RunTest):  # thorough
    def test_they_slide_at_jaegers_stress_on_every_shape_of_cell(self):
        for name in JOINTS:
            with self.subTest(name):
                errors = joint_errors(joint(self.cases, name), name)
                self.assertLess(np.abs(errors).max(), 0.03)
                self.assertLess(np.ptp(errors), 0.01)


class Sliding(ParallelTest):  # thorough
    def test_an_inclined_crack_slips_as_in_closed_form(self):
        self.assertLess(abs(inclined_crack_error(self.cases, {})), 0.03)

    def test_a_grown_crack_carries_nothing_while_open_and_then_rubs(self):
        triangles = {
            **{"Mesh/Box": "", "Mesh/Cells": "", "Mesh/File": ROOT / "meshes" / "unit_square.geo"},
            **{"Mesh/Constants": "size = 0.1", "Boundary bottom/Where": "y < 1e-6"},
            "Boundary top/Where": "y > 0.999999",
        }
        for mesh in ({}, triangles):
            steps = self.solve(FOLDER / "grown.prm", mesh).steps
            shear, pressure = steps["reaction_top_x"], -steps["reaction_top_y"]
            self.assertLess(abs(pressure[3]), 1e-3 * pressure[-1])
            self.assert_close(shear[-4:], 0.5 * pressure[-4:], 0.03)

    def test_a_joint_sticks_on_the_way_back_and_the_energies_balance(self):
        run = self.solve(JOINT, {STEPS: "0.01 to 0.02, 0.08 to 0.1, 0.005 to 0.095"})
        stress = -run.steps["reaction_top_y"] / 50
        self.assert_close(stress[-2] - stress[-1], 0.005 / 150 * 25000 / (1 - 0.25**2), 0.03)
        # The slip is the top's way over sin 60, on a length of 100.
        shear = (sliding_stress(60, 0.5) - 1) * math.sin(math.radians(120)) / 2
        work = run.steps["friction_work"]
        slip = 0.08 / math.sin(math.pi / 3)
        self.assert_close(work[-2] - work[run.load == 0.02], shear * 100 * slip, 0.03)
        spent = work + run.steps["elastic_energy"] + run.steps["fracture_energy"]
        self.assert_close(spent[-1] - spent[0], np.diff(run.steps["external_work"][[0, -1]]), 0.02)

    def test_other_ranks_methods_and_a_resumed_run_agree(self):
        coarse = {"Material/Length scale": 4, STEPS: "0.01 to 0.03, 0.005 to 0.02"}
        plain = self.solve(JOINT, {**coarse, **PLAIN})
        self.assert_status(self.attempt(JOINT, {**coarse, STEPS: "0.01 to 0.03"}, ranks=2), 0)
        self.assert_status(self.attempt(JOINT, coarse, "--resume", ranks=3), 0)
        resumed = Results(self.folder / "out")
        self.assert_same_curve(resumed, plain, 0.002)
        self.assert_close(*(run.steps["friction_work"][-1] for run in (resumed, plain)), 0.01)

    def test_what_has_no_friction_is_refused(self):
        for settings, phrase in (
            ({FRICTION: -0.1}, "from 0 to 5"),
            ({FRICTION: 30}, "tangent of the angle"),
            ({"Model/Energy split": "spectral"}, "no faces that touch"),
            ({"Model/Split form": "hybrid"}, "no faces that touch"),
            ({"Model/Inertia": "true", "Material/Density": 1}, "'Friction coefficient'"),
        ):
            self.assert_status(self.attempt(JOINT, settings, "--check"), 2, phrase)


class Slits(ParallelTest):
    def test_a_joint_slides_at_jaegers_stress_whether_its_sides_match_or_not(self):
        for ranks, name in enumerate(SLIT_JOINTS):
            with self.subTest(name):
                run = joint(self.cases, name, ranks=1 + ranks % 3)
                self.assertLess(np.abs(joint_errors(run, name)).max(), 0.003)
                spent = run.steps["friction_work"] + run.steps["elastic_energy"]
                self.assert_close(spent, run.steps["external_work"], 0.01)

    def test_an_inclined_one_slips_as_in_closed_form(self):
        self.assertLess(abs(inclined_crack_error(self.cases, SLIT)), 0.03)

    def test_without_a_coefficient_it_closes_and_slides_freely(self):
        sine = math.sin(math.radians(20))
        free = 1 / (1 - math.tan(math.radians(30)) * sine / math.sqrt(1 - sine**2))
        self.assert_close(1 + inclined_crack_error(self.cases, {**SLIT, FRICTION: ""}), free, 0.03)

    def test_a_resumed_joint_sticks_on_the_way_back(self):
        joint = meshed("finer = 1.7")
        self.assert_status(self.attempt(JOINT, {**joint, STEPS: "0.01 to 0.03"}, ranks=2), 0)
        back = {**joint, STEPS: "0.01 to 0.03, 0.005 to 0.025"}
        self.assert_status(self.attempt(JOINT, back, "--resume", ranks=3), 0)
        stress = -Results(self.folder / "out").steps["reaction_top_y"] / 50
        self.assert_close(stress[-2] - stress[-1], 0.005 / 150 * 25000 / (1 - 0.25**2), 0.01)

    def test_pieces_that_only_friction_would_hold_are_refused_without_it(self):
        done = self.attempt(JOINT, {**meshed(""), FRICTION: ""}, "--check")
        self.assert_status(done, 2, "'Friction coefficient'")


PLATEN = FOLDER / "platen.prm"


class ToolsThatGrip(ParallelTest):
    def test_a_platen_slides_at_coulombs_force_and_sticks_on_the_way_back(self):
        solid = {
            **{"Mesh/Box": "0, 0, 0 : 10, 2, 4", "Mesh/Cells": "10, 2, 4"},
            **{"Boundary bottom/Displacement z": 0, "Boundary top/Displacement z": "t"},
        }
        for settings, ranks in (({}, 1), (solid, 2)):
            steps = self.solve(PLATEN, settings, ranks=ranks).steps
            shear = np.hypot(steps["reaction_top_x"], steps.get("reaction_top_z", 0))
            self.assert_close(shear[-4:-1], 30, 0.003)
            if not settings:
                self.assert_close(shear[-2] - shear[-1], shear[0], 0.01)
            spent = steps["friction_work"] + steps["elastic_energy"]
            self.assert_close(spent, steps["external_work"], 0.01)

    def test_friction_alone_carries_a_force_along_the_platen(self):
        pushed = {"Boundary top/Displacement x": "", "Boundary top/Force x": "t", STEPS: "10 to 20"}
        run = self.solve(PLATEN, {**pushed, "Boundary bottom/Displacement x": "0 * t"})
        self.assert_close(run.steps["reaction_bottom_x"], [-10, -20], 0.002)

    def test_a_resumed_run_agrees_with_plain_minimization(self):
        plain = self.solve(PLATEN, PLAIN)
        self.assert_status(self.attempt(PLATEN, {STEPS: "0.005 to 0.015"}, ranks=3), 0)
        self.assert_status(self.attempt(PLATEN, {}, "--resume", ranks=2), 0)
        resumed = Results(self.folder / "out").steps
        self.assert_close(resumed["reaction_top_x"], plain.steps["reaction_top_x"], 0.002)

    def test_only_a_tool_takes_the_key(self):
        done = self.attempt(PLATEN, {"Boundary bottom/Friction coefficient": 0.2}, "--check")
        self.assert_status(done, 2, "only a tool")


class Wings(RunTest):  # thorough
    def test_they_start_as_the_hoop_stress_says_and_grow_stably(self):
        start, degrees, run = wings(self.cases)
        self.assert_close(start, 20.4, 0.1)
        self.assertLess(abs(degrees - 70.5), 5)
        self.assertLess(np.diff(run.steps["crack_length"]).max(), 0.2)


class ShearBand(RunTest):  # thorough
    def band(self, settings, area):
        run = self.solve(CASES / "triaxial.prm", settings)
        stress = -run.steps["reaction_top_y"] / area
        # The flaw has a strength of 72, and the rest one of 80.
        self.assertTrue(72 < stress.max() - 5 * math.tan(math.radians(45 + 35 / 2)) ** 2 < 80)
        self.assertIn("slides at a level force", (run.folder / "log.txt").read_text())
        return run, stress[-1]

    def test_confined_rock_falls_to_its_friction_on_a_band_at_coulombs_angle(self):
        for coefficient, angle in ((0.6, math.atan(0.6)), ("", math.radians(35))):
            run, stress = self.band({"Material/Friction coefficient": coefficient}, 50)
            self.assert_close(stress, 5 * math.tan(math.pi / 4 + angle / 2) ** 2, 0.06)
            frame = run.frame()
            x, y = frame.centres[frame.phase_field > 0.7, :2].T
            self.assertLess(abs(math.degrees(math.atan(abs(1 / np.polyfit(y, x, 1)[0]))) - 62.5), 5)

    def test_so_does_a_cylinder(self):
        cylinder = {"Model/Plane": "axisymmetric", "Mesh/Box": "0, -70 : 25, 70",
                    "Mesh/Cells": "5, 28", "Boundary left/Pressure": "",
                    "Boundary left/Displacement x": 0,
                    "Boundary corner/Where": "y < -69.999 && x < 0.001",
                    "Material flaw/Where": "x^2 + (y + 3)^2 < 9"}
        _, stress = self.band(cylinder, math.pi * 25**2)
        self.assert_close(stress, 5 * math.tan(math.pi / 4 + math.atan(0.6) / 2) ** 2, 0.06)

    def test_a_disc_without_an_angle_of_friction_splits_too(self):
        rock = {"Model/Energy split": "automatic", COMPRESSIVE: 50}
        frame = self.solve(CASES / "brazilian_disc.prm", rock).frame()
        x, y = frame.centres[frame.phase_field > 0.5, :2].T
        self.assertGreater(np.ptp(y), max(15, 2 * np.ptp(x)))

    def test_a_brazilian_disc_still_splits(self):
        rock = {"Model/Energy split": "automatic", COMPRESSIVE: 50, "Material/Friction angle": 40}
        run = self.solve(CASES / "brazilian_disc.prm", rock)
        self.assert_close(abs(run.peak[0]), math.pi * 50 * 25 * 4 / 2, 0.03)
        frame = run.frame()
        x, y = frame.centres[frame.phase_field > 0.5, :2].T
        self.assertLess(np.abs(x).max(), 6)
        self.assertGreater(np.ptp(y), 25)


ROCK = {"Material/Tensile strength": 6, COMPRESSIVE: 80, "Boundary top/Traction y": "-t"}


class MohrCoulomb(RunTest):
    def failure(self, settings):
        return self.solve(SHEETS / "bar.prm", {**ROCK, **settings}).summary["failure_load"]

    def test_confined_rock_fails_on_the_line_through_its_strengths(self):
        for more in ({}, {"Model/Plane": "axisymmetric"}):
            for pressure in (0, 1, 40):
                load = self.failure({**more, "Boundary right/Pressure": pressure})
                self.assert_close(load, 80 + 80 / 6 * pressure, 0.03)

    def test_a_solid_of_any_toughness_has_its_compressive_strength(self):
        for toughness in (0.5, 100):
            load = self.failure({**SOLID, "Material/Fracture toughness": toughness})
            self.assert_close(load, 80, 0.03)

    def test_a_friction_angle_tilts_the_line_and_tension_cuts_it_off(self):
        tilted = {"Material/Friction angle": 30}
        self.assert_close(self.failure({**tilted, "Boundary right/Pressure": 20}), 140, 0.03)
        # With a side tension of a tenth, or a twentieth: cut off at 6, or on the line.
        self.assert_close(self.failure({**tilted, "Boundary right/Traction x": "t / 10"}), 60, 0.03)
        self.assert_close(
            self.failure({**tilted, "Boundary right/Traction x": "t / 20"}), 80 / 1.15, 0.03
        )

    def test_steps_end_soon_after_the_peak_of_a_body_without_a_flaw(self):
        pressed = {"Boundary top/Traction y": "", "Boundary top/Displacement y": "-t"}
        run = self.solve(SHEETS / "bar.prm", {**ROCK, **pressed, STEPS: "0.002 to 1"})
        self.assertLess(run.load[-1], 1.2 * run.summary["failure_load"])

    def test_strengths_that_make_no_criterion_are_refused(self):
        for settings, phrase in (
            ({COMPRESSIVE: 5}, "at least 6"),
            ({"Material/Friction angle": 70}, "from 0 to 59.4"),
            ({COMPRESSIVE: "", "Material/Friction angle": 30}, "needs a 'Compressive strength'"),
        ):
            done = self.attempt(SHEETS / "bar.prm", {**ROCK, **settings}, "--check")
            self.assert_status(done, 2, phrase)


class TensileTestsOfRock(RunTest):
    def test_a_compressive_strength_changes_no_crack_and_crushes_no_roller(self):
        for name, strength in (("slit, Irwin length 0.1", 1000), ("concrete beam, 50 deep", 30)):
            sheet = QUICK[name]
            settings = {**sheet.settings, COMPRESSIVE: strength}
            run = self.solve(SHEETS / f"{sheet.case}.prm", settings)
            self.assert_close(strongest(run), sheet.known, 0.03)
