"""Loads are what the case says, however it says it."""
import numpy as np

from fissura.folder import Results
from fissura_tools.runs import FINITE_ELEMENT
from support import DATA, PLATE, ParallelTest, RunTest
from test_formats import by_position

LOADS = DATA / "loads"
SQUARE = LOADS / "square.prm"
# It is damaged from a strain of 0.01 on.
SOFTENING = {
    "Material/Poisson ratio": 0,
    "Material/Critical energy release rate": 0.8 / 3,
    "Model/Crack density": "AT1",
    "Model/Energy split": "none",
    "Mesh/Adaptive cells per length scale": 0,
}


def middle_of_a_heated_slab(times):
    """By explicit finite differences: heat_pulse.prm, whose heat flows along y alone."""
    h, step, temperature, found = 0.25, 0.002, np.full(40, 20.0), []
    for i in range(round(max(times) / step)):
        heating = (500 - temperature[-1]) / (1 / 20 + h / 60) if 0.2 < (i + 0.5) * step < 0.7 else 0
        flux = np.concatenate([[0], 30 * np.diff(temperature) / h, [heating]])
        temperature += step * np.diff(flux) / h / 3.6
        found.append(temperature[19:21].mean())
    return [found[round(time / step) - 1] for time in times]


class Histories(RunTest):
    def test_a_pulse_of_heat_inside_a_step(self):
        run = self.solve(LOADS / "heat_pulse.prm")
        found = run.steps["probe_c_temperature"][-2:]
        self.assert_close(found, middle_of_a_heated_slab([5, 10]), 0.015)

    def test_a_pulse_of_load_inside_a_step_leaves_its_damage(self):
        # A uniform bar of AT1 has the phase field 1 - (0.01 / strain)^2.
        for pulse in (
            "if(0.31 < t < 0.32, 0.011, 0)",
            "0.011 * exp(-((t - 0.4) / 0.03)^2)",
            "0.011 * max(0, 1 - abs(t - 0.77) / 0.001)",
        ):
            settings = {**SOFTENING, "Boundary top/Displacement y": pulse}
            run = self.solve(SQUARE, {**settings, "Loading/Steps": "1 to 1"})
            self.assert_close(run.steps["probe_a_phase_field"][-1], 1 - 1 / 1.21, 0.01)

    def test_an_unloading_is_one_however_it_is_written(self):
        for load in ("0.005 * abs(sin(t))", "if(t < 1, 0.005 * t, 0.005 * abs(2 - t))"):
            settings = {**SOFTENING, "Boundary top/Displacement y": load}
            settings.update({"Loading/Steps": "0.1 to 3.5", "Loading/Stop at share of peak": 0.2})
            self.assertEqual(self.solve(SQUARE, settings).load[-1], 3.5)

    def test_the_extremes_of_a_cycle_may_lie_anywhere(self):
        case = LOADS / "cycle_by_cosine.prm"
        life = self.solve(case, {"Boundary top/Traction y": "2.5 * t"}).steps["cycles"][-1]
        self.assertGreater(life, 100)
        for load in ("1.25 - 1.25 * cos(2 * pi * t)", "1.25 + 1.25 * sin(2 * pi * t + 0.3)"):
            run = self.solve(case, {"Boundary top/Traction y": load})
            self.assert_close(run.steps["cycles"][-1], life, 0.02)


class Kinds(ParallelTest):  # thorough
    def test_a_crack_that_is_open_to_a_face_holds_its_fluid(self):
        case = LOADS / "fluid_at_free_face.prm"
        # With the faces at its mouth held, no cell can be blown out.
        held = self.solve(case, {"Boundary left/Displacement x": 0}).steps["crack_pressure"]
        run = self.solve(case, ranks=2)
        self.assert_close(run.steps["crack_pressure"].max(), held.max(), 0.05)
        self.assert_close(run.steps["crack_volume"], run.load, 1e-3)

    def test_a_weight_does_not_throw_the_nodes_of_a_crack_out(self):
        case = LOADS / "finite_elements_with_weight.prm"
        volumes = self.solve(case, dict.fromkeys(FINITE_ELEMENT, "finite volume"))
        self.assert_close(self.solve(case).peak[0], volumes.peak[0], 0.05)

    def test_a_name_means_the_same_in_any_letter_case(self):
        pulled = {"Boundary top/Displacement y": "", "Boundary top/Traction y": "100 * t"}
        run = self.solve(SQUARE, {**pulled, "BOUNDARY Top/traction Y": "200 * T"})
        self.assert_close(run.steps["reaction_bottom_y"], -200 * run.load, 1e-4)
        regions = {"Material soft/Where": "x < 2", "Material Soft/Young modulus": 500}
        run = self.solve(SQUARE, {**regions, "Material/Poisson ratio": 0})
        self.assert_close(run.reaction[0], 0.5, 0.005)

    def test_a_support_or_load_that_is_partly_not_in_the_mesh_is_refused(self):
        files = DATA / "files"
        self.assert_status(self.attempt(files / "stray_point.prm"), 2, "'loads'", "(20, 4")
        mended = self.solve(files / "stray_point.prm", {"Mesh/Constants": "mended = 1"})
        self.assert_close([mended.steps[f"reaction_{n}_y"] for n in ("pin", "roller")], 50, 1e-4)
        self.assert_status(self.attempt(files / "midside_load.prm"), 2, "only the corners")

    def test_a_grip_that_is_the_node_set_of_a_region_holds_as_the_mesh_refines(self):
        nodes = "".join(f"{5 * y + x + 1}, {x / 2}, {y}\n" for y in (0, 1) for x in range(5))
        cells = "".join(f"{n}, {n}, {n + 1}, {n + 6}, {n + 5}\n" for n in range(1, 5))
        deck = f"*Node\n{nodes}*Element, type=CPE4\n{cells}*Nset, nset=left\n1, 2, 6, 7\n"
        settings = {"Mesh/File": self.write("job.inp", deck), "Mesh/Global refinements": 2}
        run = self.solve(PLATE, {**settings, **by_position("right", "bottom")})
        self.assert_close(run.steps["reaction_right_x"], 1 / 1.5, 1e-4)

    def test_a_rank_without_cells(self):
        settings = {"Mesh/Cells": "1, 2", "Mesh/Adaptive cells per length scale": 0}
        settings.update({"Material/Thermal expansion": 0.5, "Loading/Temperature": "t"})
        self.assert_status(self.attempt(SQUARE, settings, ranks=3), 0)
        self.assert_same_curve(Results(self.folder / "out"), self.solve(SQUARE, settings), 1e-4)
