"""Conduction, thermal strain and thermal cracks."""
import math

import numpy as np

from fissura.folder import Results
from fissura_tools import fields
from fissura_tools.fields import QUENCHED
from fissura_tools.runs import CASES, ROOT
from support import ParallelTest, RunTest

CELL = fields.FIELDS / "cell.prm"
erfc = np.vectorize(math.erfc)
STRESS = 340000 * 8e-6 * 100  # of the quenched surface, in plane stress
SOLID = {"Mesh/Box": "0, 0, 0 : 1, 1, 1", "Mesh/Cells": "1, 1, 1"}
ADAPTIVE = {
    "Mesh/Box": "0, 0 : 0.8, 0.8",
    "Mesh/Cells": "2, 2",
    "Mesh/Adaptive cells per length scale": 3.5,
}


class HalfSpace(RunTest):
    def assert_matches(self, settings, share_of, stress, tolerance=0.005):
        run = self.solve(QUENCHED, {**settings, "Material/Breakable": "false"})
        for index, time in enumerate(run.load):
            frame = run.frame(index)
            share = share_of(frame.centres[:, 1], time)
            cooling = (400 - frame.cell_data["temperature"]) / 100
            np.testing.assert_allclose(cooling, share, rtol=0, atol=tolerance)
            np.testing.assert_allclose(
                frame.cell_data["stress"][:, 0] / stress, share, rtol=0, atol=tolerance
            )

    def test_a_quench_in_every_kind_of_body(self):
        solid = {
            "Model/Plane": "strain",
            "Mesh/Box": "0, 0, 0 : 0.002, 0.4, 0.002",
            "Mesh/Cells": "1, 200, 1",
            "Boundary sides/Where": "z < 1e-9 || z > 0.002 - 1e-9",
            "Boundary sides/Displacement z": 0,
        }
        for settings, stress in (
            ({}, STRESS),
            ({"Model/Plane": "strain"}, STRESS / 0.78),
            ({"Model/Plane": "strain", "Model/Energy split": "principal stress"}, STRESS / 0.78),
            ({"Model/Plane": "axisymmetric"}, STRESS / 0.78),
            (solid, STRESS / 0.78),
        ):
            with self.subTest(settings=settings):
                self.assert_matches(settings, lambda y, t: erfc(y / (2 * math.sqrt(t))), stress)

    def test_convection(self):
        def share(y, t):
            depth, biot = y / (2 * math.sqrt(t)), 30 * math.sqrt(t)
            return erfc(depth) - np.exp(30 * y + biot**2) * erfc(depth + biot)

        fluid = {
            "Boundary bottom/Temperature": "",
            "Boundary bottom/Heat transfer coefficient": 30 * 6,
            "Boundary bottom/Ambient temperature": 300,
        }
        self.assert_matches(fluid, share, STRESS)

    def test_triangles(self):
        square = self.write("square.geo", (ROOT / "meshes" / "unit_square.geo").read_text())
        settings = {
            "Mesh/Box": "",
            "Mesh/Cells": "",
            "Mesh/File": square,
            "Mesh/Constants": "size = 0.03",
            "Material/Breakable": "false",
            "Boundary top/Where": "y > 0.9999",
            "Boundary bottom/Where": "y < 1e-9",
            "Loading/Steps": "0.02 to 0.04",
        }
        frame = self.solve(QUENCHED, settings).frame()
        exact = 400 - 100 * erfc(frame.centres[:, 1] / 0.4)
        np.testing.assert_allclose(frame.cell_data["temperature"], exact, rtol=0, atol=0.5)

    def test_sicsics_threshold_and_layer(self):
        for drop, damages in ((0.98 * 125.7, False), (1.03 * 125.7, True)):
            settings = {"Boundary bottom/Temperature": 400 - drop, "Loading/Steps": "0.002 to 0.01"}
            run = self.solve(QUENCHED, settings)
            self.assertEqual(run.steps["fracture_energy"][-1] > 0, damages)
        for width, exact in fields.SICSIC.items():
            self.assert_close(fields.thermal_layer(self.cases, width), exact, 0.03)


class ThermalStrain(RunTest):
    def test_cooling_a_held_cell_is_stretching_it_under_every_split(self):
        strengths = {"Material/Compressive strength": 200}
        shear = {"Boundary all/Displacement y": "4e-4 * t * x"}
        for split, more in (
            ("none", {}),
            ("volumetric-deviatoric", {}),
            ("spectral", {}),
            ("star-convex", strengths),
            ("strength surface", {**strengths, "Material/Tensile strength": 40}),
        ):
            model = {"Model/Energy split": split, "Loading/Steps": "1 to 1", **more}
            for axes, body in (("xy", {"Model/Plane": "stress"}), ("xyz", SOLID)):
                held = {f"Boundary all/Displacement {axis}": 0 for axis in axes}
                heat = {"Loading/Temperature": "20 - 60 * t", "Loading/Initial temperature": 20}
                heat["Material/Thermal expansion"] = 1e-5
                stretch = {f"Boundary all/Displacement {a}": f"6e-4 * t * {a}" for a in axes}
                stretch["Boundary all/Displacement y"] += " + 4e-4 * t * x"
                with self.subTest(split, axes=axes):
                    cooled = self.solve(CELL, {**model, **body, **held, **shear, **heat}).frame()
                    pulled = self.solve(CELL, {**model, **body, **stretch}).frame()
                    self.assertGreater(pulled.phase_field[0], 0.05)
                    self.assert_close(cooled.phase_field, pulled.phase_field, 1e-3)
                    np.testing.assert_allclose(
                        cooled.cell_data["stress"], pulled.cell_data["stress"], rtol=0, atol=0.05
                    )

    def test_plane_strain_has_the_stress_and_the_energy_of_a_solid(self):
        heat = {"Loading/Temperature": "10 * t", "Material/Thermal expansion": 1e-5}
        stress = -70000 * 1e-4 / (1 - 2 * 0.22)
        for split in ("none", "volumetric-deviatoric", "spectral", "principal stress"):
            run = self.solve(CELL, {**heat, "Model/Energy split": split, "Loading/Steps": "1 to 1"})
            self.assert_close(run.frame().cell_data["stress"][0, :3], stress, 1e-6)
            self.assert_close(run.steps["elastic_energy"], -1.5 * stress * 1e-4, 1e-6)

    def test_a_free_body_expands_without_stress_or_refinement(self):
        free = {
            **ADAPTIVE,
            "Model/Energy split": "spectral",
            "Boundary right/Displacement x": "",
            "Boundary bottom/Temperature": "",
            "Loading/Temperature": "400 + 1e5 * t",
            "Probe corner/At": "0.8, 0",
        }
        run = self.solve(QUENCHED, free)
        self.assert_close(run.steps["probe_corner_x"], 0.8 * 8e-6 * 1e5 * run.load, 1e-4)
        self.assert_close(run.steps["probe_corner_temperature"], 400 + 1e5 * run.load, 1e-9)
        self.assertEqual(run.summary["cells"], 4)
        self.assert_quiet(run)

    def test_a_temperature_drives_crack_growth_as_a_displacement_does(self):
        panel = {
            "Model/Plane": "stress",
            "Material/Length scale": 0.06,
            "Boundary top/Traction y": "",
            "Loading/Steps": "0.05 to 0.2",
        }
        heat = {"Loading/Temperature": "-t", "Material/Thermal expansion": 1e-5}
        cooled, pulled = (
            self.solve(CASES / "snap_back.prm", {**panel, **load})
            for load in (
                {**heat, "Boundary top/Displacement y": 0},
                {"Boundary top/Displacement y": "6e-5 * t"},
            )
        )
        self.assert_close(cooled.load, pulled.load, 0.002)
        self.assert_close(cooled.summary["cells"], pulled.summary["cells"], 0.2)

    def test_refusals(self):
        fluid = {"Boundary top/Ambient temperature": 0}
        for settings, *phrases in (
            ({"Material/Thermal conductivity": ""}, "'Thermal conductivity' is missing"),
            ({"Material/Density": ""}, "'Density' is missing", "conduction"),
            ({"Material/Thermal expansion": ""}, "'Thermal expansion' is missing"),
            ({"Material/Specific heat": 0}, "out of range"),
            ({"Loading/Temperature": 1}, "no heat is conducted"),
            ({"Boundary top/Heat transfer coefficient": 1}, "'Ambient temperature'"),
            ({**fluid, "Boundary top/Heat transfer coefficient": -1}, "0 or above"),
            ({"Loading/Steps": "1 to 2, 1 to 0"}, "only rises"),
            ({"Loading/Control": "crack growth"}, "does not combine"),
            ({"Boundary bottom/Temperature": ""}, "Initial temperature", "would ignore"),
            ({"Boundary top/J integral": "true"}, "does not combine"),
        ):
            with self.subTest(phrases[0]):
                self.assert_status(self.attempt(QUENCHED, settings), 2, *phrases)


class AcrossACrack(ParallelTest):
    def steady_temperatures(self, gap, more=None, ranks=1):
        """Of a strip between 300 and 400 degrees, whose ends are moved apart by `gap`."""
        strip = {
            "Mesh/Cells": "1, 100",
            "Material/Length scale": 0.004,
            "Material/Thermal expansion": 1e-12,
            "Model/Energy split": "automatic",
            "Initial cracks/Segments": "-1, 0.202 : 1, 0.202",
            "Boundary top/Temperature": 400,
            "Boundary bottom/Displacement y": -gap,
            "Loading/Steps": "1e-6 to 1e-6, 0.1 to 1",
        }
        frame = self.solve(QUENCHED, {**strip, **(more or {})}, ranks=ranks).frame()
        return frame.centres[:, 1], frame.cell_data["temperature"]

    def test_an_open_crack_insulates(self):
        for ranks in (1, 3):
            y, temperature = self.steady_temperatures(1e-4, ranks=ranks)
            np.testing.assert_allclose(temperature[y < 0.19], 300, atol=0.1)
            np.testing.assert_allclose(temperature[y > 0.21], 400, atol=0.1)

    def test_a_shut_crack_conducts_and_so_does_any_if_the_case_says_so(self):
        for gap, more in ((-1e-5, {}), (1e-4, {"Model/Cracks hinder heat": "false"})):
            y, temperature = self.steady_temperatures(gap, more)
            np.testing.assert_allclose(temperature, 300 + 250 * y, atol=0.1)


class FromCoarseCells(ParallelTest):
    def test_the_layer_is_found_and_survives_a_resume(self):
        time = (0.5 * 0.0463 / 2) ** 2
        quench = {**ADAPTIVE, "Mesh/Adaptive cells per length scale": 12}
        formula = {
            "Boundary bottom/Temperature": "",
            "Loading/Temperature": "400 - 380 * erfc(y / (2 * sqrt(t)))",
        }
        for name, source in (("held", {"Boundary bottom/Temperature": 20}), ("given", formula)):
            with self.subTest(name):
                first, last = (
                    {**quench, **source, "Loading/Steps": f"{time / 4} to {end}"}
                    for end in (time / 2, time)
                )
                whole = self.solve(QUENCHED, last)
                self.assert_close(whole.frame().phase_field.max(), fields.SICSIC[0.5][0], 0.03)
                self.assert_status(self.attempt(QUENCHED, first, ranks=2, output=name), 0)
                done = self.attempt(QUENCHED, last, "--resume", ranks=3, output=name)
                self.assert_status(done, 0)
                resumed = Results(self.folder / name)
                for column in ("fracture_energy", "elastic_energy", "reaction_left_x"):
                    self.assert_close(resumed.steps[column], whole.steps[column], 1e-3)
