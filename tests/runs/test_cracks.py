"""True lengths, tips and stress intensity factors, against Tada's handbook."""
import math
from xml.etree import ElementTree

import numpy as np

import fissura
from support import CASES, DATA, ParallelTest, RunTest

SHEET = {
    "Young modulus": 3000,
    "Poisson ratio": 0.35,
    "Fracture toughness": 35,
    "Tensile strength": 70,
}
AT2 = {"Young modulus": 3000, "Poisson ratio": 0.3, "Critical energy release rate": 1}
ONCE = {"Steps": "1 to 1"}
PULL = {"Boundary top": {"Traction y": 1}}
PLATE = {
    "Mesh": {"Box": "-150, -150 : 150, 150", "Cells": "10, 10"},
    "Material": SHEET,
    "Boundary bottom": {"Displacement y": 0},
    "Boundary corner": {"Where": "x < -149.9 && y < -149.9", "Displacement x": 0},
    "Loading": ONCE,
}
QUARTER = {
    "Mesh": {"Box": "0, 0 : 150, 150", "Cells": "10, 10"},
    "Material": SHEET,
    "Boundary left": {"Displacement x": 0},
    "Boundary ligament": {"Where": "y < 1e-6 && x > 14.999", "Displacement y": 0},
    "Loading": ONCE,
}
SLIT = {
    "Mesh": {"File": DATA / "studies" / "edge_slit.geo"},
    "Material": {**AT2, "Length scale": 0.05},
    "Loading": ONCE,
}
# For a unit of stress on a crack of 30: in a plate of 300, and a penny in a large body.
GRIFFITH = math.sqrt(15 * math.pi / math.cos(math.pi / 20))
PENNY = 2 * math.sqrt(15 / math.pi)
K1, K2, K3 = (f"stress_intensity_{mode}" for mode in ("I", "II", "III"))


class Plane(RunTest):
    def test_a_crack_of_30_reads_30_and_has_its_factors_at_any_angle(self):
        for angle in (0, 30):
            c, s = math.cos(math.radians(angle)), math.sin(math.radians(angle))
            ends = [(-15 * c, -15 * s), (15 * c, 15 * s)]
            run = self.study({**PLATE, **PULL, "Initial cracks": {"Segments": ends}})
            self.assert_close(run.cracks["length"], 30, 0.001)
            np.testing.assert_allclose(run.cracks[["x", "y"]], ends, 0, 0.01)
            self.assert_close(run.cracks[K1], GRIFFITH * c * c, 0.02)
            np.testing.assert_allclose(run.cracks[K2], GRIFFITH * s * c, 0.02, 0.02)
        wide = {**PLATE, **PULL, "Material": {**AT2, "Length scale": 7}}
        run = self.study({**wide, "Initial cracks": {"Segments": "-15, 0 : 15, 0"}})
        self.assertGreater(run.steps["crack_length"][0], 35)
        self.assert_close(run.steps["true_crack_length"], 30, 0.01)

    def test_an_edge_slit_in_tension_and_in_shear(self):
        for triangles in (0, 1):
            shape = {"Constants/triangles": triangles, "Model/Thickness": 3}
            clamped = {**SLIT, "Boundary bottom": {"Displacement x": 0, "Displacement y": 0}}
            # Wilson's values.
            run = self.study({**clamped, "Boundary top": {"Traction x": 0.01}}, shape)
            self.assert_close(run.steps[[K1, K2]].iloc[0], [0.340, 0.0455], 0.02)
            long = {"Constants/height": 40, "Constants/crack": 2.1, "Model/Plane": "stress"}
            run = self.study({**clamped, "Boundary top": {"Traction y": 0.01}}, {**shape, **long})
            factor = np.polyval([30.382, -21.710, 10.550, -0.231, 1.122], 0.3)
            self.assert_close(run.steps[K1], 0.01 * factor * math.sqrt(2.1 * math.pi), 0.02)

    def test_a_plane_of_symmetry_with_pressure_heat_or_an_axis(self):
        lips = {"Boundary lips": {"Where": "y < 1e-6 && x < 15.001", "Pressure": 1}}
        # The uncracked plate would have the stress (x / 15)^2 across the crack.
        cooled = {
            "Material/Thermal expansion": 1 / 3000,
            "Model/Plane": "stress",
            "Loading/Temperature": "-t * min((x / 15)^2, 4)",
            "Boundary top/Displacement y": 0,
        }
        for more, expected in (
            (PULL, GRIFFITH),
            (lips, GRIFFITH),
            (cooled, GRIFFITH / 2),
            ({**PULL, "Model/Plane": "axisymmetric"}, PENNY),
        ):
            run = self.study(QUARTER, more)
            self.assert_close(run.steps[[K1, "true_crack_length"]].iloc[0], [expected, 15], 0.02)

    def test_a_fluid_and_a_weight(self):
        fluid = {"Segments": "-15, 0 : 15, 0", "Pressure": 1}
        run = self.study(
            {**PLATE, "Material": {**AT2, "Length scale": 0.3}, "Initial cracks": fluid}
        )
        self.assert_close(run.cracks[K1], GRIFFITH, 0.02)
        hanging = {"Loading/Body force y": 1 / 150, "Material/Poisson ratio": 0}
        self.assert_close(self.study(QUARTER, hanging).steps[K1], GRIFFITH, 0.02)

    def test_a_running_crack_has_the_toughness_and_cracks_keep_their_numbers(self):
        cracks = {"Segments": "-10, 60 : 0, 60; -15, 0 : 15, 0"}
        growth = {"Control": "crack growth", "Steps": "2 to 8"}
        run = self.study(
            {
                **PLATE,
                "Boundary top": {"Traction y": "t"},
                "Initial cracks": cracks,
                "Loading": growth,
            },
            {"Material/Tensile strength": 35},
        )
        self.assert_close(run.steps[K1][2:], 35, 0.06)
        lengths = run.cracks.groupby(["crack", "step"])["length"].first()
        self.assert_close(lengths[2], 10, 0.001)
        self.assertTrue((np.diff(lengths[1]) > 0).all())
        frame = run.fields()
        broken = frame.centres[(frame.phase_field > 0.9) & (frame.centres[:, 1] < 30), 0]
        self.assert_close(lengths[1].iloc[-1], np.ptp(broken), 0.02)


class Fronts(ParallelTest):
    def test_a_penny_in_tension_on_any_ranks_and_in_shear(self):
        disc = {
            "Material": SHEET,
            "Initial cracks": {"Discs": "0, 0.01, 0 : 0, 1, 0 : 15"},
            "Boundary back": {"Displacement z": 0},
            "Loading": ONCE,
        }
        quarter = {
            **disc,
            **PULL,
            "Mesh": {"Box": "0, -60, 0 : 60, 60, 60", "Cells": "6, 12, 6"},
            "Boundary left": {"Displacement x": 0},
            "Boundary bottom": {"Displacement y": 0},
        }
        for ranks in (1, 3):
            front = self.study(quarter, ranks=ranks).cracks
            self.assertGreater(len(front), 8)
            self.assert_close(front[K1], PENNY, 0.02)
            self.assert_close(front["area"], math.pi * 15**2 / 4, 0.01)
            self.assert_close(np.hypot(front["x"], front["z"]), 15, 0.01)

        sheared = {"Displacement x": "y * 2.7 / 3000", "Displacement y": 0}
        half = {
            **disc,
            "Mesh": {"Box": "-90, -90, 0 : 90, 90, 90", "Cells": "12, 12, 6"},
            "Boundary outside": {"Where": "max(abs(x), abs(y)) > 89.9", **sheared},
        }
        front = self.study(half, ranks=2).cracks
        # Kassir and Sih's solution.
        largest = 2 * PENNY / (2 - 0.35)
        np.testing.assert_allclose(front[K2], largest * front["x"] / 15, 0, 0.025 * largest)
        tearing = 0.65 * largest
        np.testing.assert_allclose(front[K3].abs(), tearing * front["z"] / 15, 0, 0.1 * tearing)


class Checking(RunTest):
    def test_the_faces_of_a_part_are_described_and_drawn(self):
        script = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 40, 20, 10};\n'
        script += "Cylinder(2) = {20, 10, -1, 0, 0, 12, 4};\n"
        script += (
            'BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;}; Save "part.step";\n'
        )
        self.run_gmsh("part.geo", script)
        name = "<b>&'end"
        case = {
            "Mesh": {"File": self.folder / "part.step"},
            "Material": SHEET,
            "Boundary 1": {"Displacement x": 0, "Displacement y": 0, "Displacement z": 0},
            f"Boundary {name}": {"Where": "x > 39.9", "Force x": "t"},
        }
        picture = self.folder / "part.svg"
        text = fissura.check(case, draw=picture)
        self.assertRegex(text, r"1: \d+ faces, area 200, centre \(0, 10, 5\), normal \(-1, 0, 0\)")
        self.assertRegex(
            text, r"area 2(4[789]|5[01])\.?\d?, centre \(20, 10, \S+\), curved all round"
        )
        drawing = ElementTree.parse(picture).getroot()
        words = [element.text for element in drawing.findall("{*}text")]
        self.assertTrue({"1", "2", "7"} <= set(words), words)
        self.assertTrue(any(name in line and "Force x = t" in line for line in words))
        colours = {path.get("stroke") for path in drawing.findall("{*}path")}
        self.assertTrue({"#1b7837", "#b2182b"} <= colours)
        self.assertIn("Picture", fissura.check(CASES / "notched_beam.prm", draw=picture))
