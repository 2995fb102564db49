"""The specimens of a testing laboratory, against closed forms."""
import math

import numpy as np

from fissura_tools import laboratory
from fissura_tools.laboratory import AXISYMMETRIC, LABORATORY, UNBREAKABLE, last
from fissura_tools.runs import CASES
from fissura_tools.specimens import ADAPTIVE
from support import RunTest

PLATE = LABORATORY / "plate.prm"
HERTZ = LABORATORY / "hertz.prm"
# Takes the plate's supports and loads away, for others to be set.
BARE = {
    "Boundary left/Traction x": "",
    "Boundary right/Traction x": "",
    "Boundary a/Displacement x": "",
    "Boundary a/Displacement y": "",
    "Boundary b/Displacement y": "",
}
BRICK = {
    "Mesh/Box": "0, 0, 0 : 4, 2, 1",
    "Mesh/Cells": "4, 2, 2",
    "Model/Plane": "",
    "Probe corner/At": "0, 2, 1",
    "Probe length/At": "0.3, 0.7, 0.2 : 3.3, 0.7, 0.2",
    "Boundary a/Where": "x + y + z < 1e-9",
    "Boundary b/Where": "x == 4 && y + z < 1e-9",
}
HELD_BRICK = {
    **BRICK,
    "Boundary a/Displacement z": 0,
    "Boundary b/Displacement z": 0,
    "Boundary c/Where": "y == 2 && x + z < 1e-9",
    "Boundary c/Displacement z": 0,
}


class Elastic(RunTest):
    def test_lames_tube_and_sphere(self):
        for kind in laboratory.HOLLOW_BODIES:
            with self.subTest(kind):
                self.assert_close(*laboratory.hollow_body(self.cases, kind), 0.005)

    def test_a_shaft_under_a_rotation_or_a_moment(self):
        torque, exact = laboratory.shaft_torque(self.cases)
        self.assert_close(torque, exact, 0.01)
        settings = {"Boundary grip/Rotation z": "", "Boundary grip/Moment z": exact}
        run = self.solve(LABORATORY / "shaft.prm", settings)
        self.assert_close(last(run, "rotation_grip_z"), 0.01, 0.01)
        self.assert_close(last(run, "moment_base_z"), -exact, 1e-3)
        self.assert_close(last(run, "external_work"), exact * 0.01 / 2, 0.01)

    def test_a_wedge_of_the_tube_slides_on_its_cuts(self):
        script = self.write(
            "wedge.geo",
            (LABORATORY / "tube.geo")
            .read_text()
            .replace("{0,2,0,", "{Sqrt(3),1,0,")
            .replace("{0,1,0,", "{Sqrt(3)/2,0.5,0,"),
        )
        settings = {
            "Mesh/File": script,
            "Boundary sym_x/Displacement x": "",
            "Boundary sym_x/Displacement normal": 0,
        }
        run = self.solve(LABORATORY / "tube.prm", settings)
        self.assert_close(last(run, "elastic_energy"), 0.0014975 / 3, 0.005)
        self.assert_close(last(run, "reaction_sym_x_normal"), 1, 0.005)

    def test_a_bore_is_widened_along_its_normal(self):
        # Lame's widening under a unit pressure takes that pressure, and the same energy.
        settings = {"Boundary bore/Pressure": "", "Boundary bore/Displacement normal": -1.90667e-3}
        run = self.solve(LABORATORY / "tube.prm", settings)
        self.assert_close(last(run, "elastic_energy"), 0.0014975, 0.005)
        self.assert_close(last(run, "reaction_bore_normal"), -math.pi / 2, 0.005)

    def test_a_cantilever_with_a_rigid_end_bends_purely(self):
        settings = {
            **BARE,
            "Mesh/Cells": "64, 32",
            "Model/Thickness": 3,
            "Material/Poisson ratio": 0,
            "Boundary left/Displacement x": 0,
            "Boundary left/Displacement y": 0,
            "Boundary right/Rigid": "true",
            "Boundary right/Moment z": "t",
        }
        run = self.solve(PLATE, settings)
        curvature = 1 / (1000 * 3 * 2**3 / 12)
        self.assert_close(last(run, "rotation_right_z"), 4 * curvature, 0.002)
        self.assert_close(last(run, "displacement_right_y"), 8 * curvature, 0.002)
        self.assert_close(last(run, "moment_left_z"), -1, 1e-3)

    def test_probes_gauges_and_the_displacement_under_a_load(self):
        for settings, area in (({"Model/Thickness": 5}, 10), (HELD_BRICK, 2)):
            run = self.solve(PLATE, settings)
            self.assert_close(last(run, "opening_length"), 3e-3, 1e-4)
            self.assert_close(last(run, "probe_corner_y"), -6e-4, 1e-4)
            self.assert_close(last(run, "displacement_right_x"), 4e-3, 1e-4)
            self.assert_close(last(run, "external_work"), area * 4e-3 / 2, 1e-4)

    def test_an_abaqus_reference_point_leads_its_surface(self):
        self.assert_close(self.solve(LABORATORY / "reference_point.prm").reaction[0], 2, 1e-5)

    def test_compact_tension(self):
        for x in (0.45, 0.6, 0.7):
            self.assert_close(*laboratory.compact_tension(self.cases, x), 0.02)


class Tools(RunTest):
    def test_hertz(self):
        for name, pair in laboratory.hertz(self.cases).items():
            with self.subTest(name):
                self.assert_close(*pair, 0.03)

    def test_a_ball_in_3d_under_a_force(self):
        settings = {
            "Mesh/Box": "0, -32, 0 : 32, 0, 32",
            "Mesh/Cells": "4, 4, 4",
            "Material/Length scale": 0.5,
            "Boundary left/Displacement x": 0,
            "Boundary back/Displacement z": 0,
            "Boundary tool/Contact": "ball",
            "Boundary tool/Centre": "0, 10, 0",
            "Boundary tool/Displacement y": "",
            "Boundary tool/Force y": "-t / 4",
            "Loading/Steps": "100 to 100",
        }
        depth = (3 * 100 * (1 - 0.3**2) / (4 * 1000 * math.sqrt(10))) ** (2 / 3)
        self.assert_close(-last(self.solve(HERTZ, settings), "displacement_tool_y"), depth, 0.03)

    def test_a_flat_punch_that_is_narrower_than_the_coarse_cells(self):
        settings = {
            **AXISYMMETRIC,
            "Mesh/Box": "0, -128 : 128, 0",
            "Boundary tool/Where": "y > -1e-9 && x <= 1",
            "Boundary tool/Contact": "platen",
            "Boundary tool/Radius": "",
            "Boundary tool/Centre": "",
        }
        # Boussinesq.
        self.assert_close(-self.solve(HERTZ, settings).reaction[0], 20 / (1 - 0.3**2), 0.03)

    def test_a_roller_lifts_off(self):
        run = self.solve(HERTZ, {"Loading/Steps": "0.01 to 0.02, 0.01 to -0.02, 0.01 to 0.02"})
        self.assertLess(np.abs(run.reaction[run.load < 1e-9]).max(), 1e-4 * abs(run.peak[0]))
        self.assert_close(run.reaction[-1], run.reaction[1], 0.002)

    def test_platens_alone_hold_a_prism(self):
        for more, area in (({}, 4), (BRICK, 4)):
            platens = {
                "Boundary top/Contact": "platen",
                "Boundary top/Displacement y": "-t / 100",
                "Boundary bottom/Contact": "platen",
            }
            run = self.solve(PLATE, {**more, **BARE, **platens})
            self.assert_close(run.reaction[0], -1000 * area / 200, 1e-3)

    def test_a_pin_that_only_pushes(self):
        pins = {
            f"Boundary {name}/{key}": value
            for name, y in (("upper", 13.75), ("lower", -13.75))
            for key, value in {
                "Rigid": "",
                "Contact": "roller",
                "Radius": 6,
                "Centre": f"0, {y + math.copysign(0.25, y)}",
            }.items()
        }
        self.assert_close(*laboratory.compact_tension(self.cases, 0.5, pins), 0.02)

    def test_a_brazilian_disc_splits_at_its_strength(self):
        run = self.cases.shipped("brazilian_disc")
        self.assert_close(-run.peak[0], math.pi * 50 * 25 * 4 / 2, 0.02)
        frame = run.frame()
        crack = frame.centres[frame.phase_field > 0.95]
        self.assertLess(np.abs(crack[np.abs(crack[:, 1]) < 20, 0]).max(), 2)
        self.assertGreater(np.ptp(crack[:, 1]), 45)
        self.assert_quiet(run)

    def test_a_crack_that_is_pressed_shut_does_not_heal_for_ever(self):
        settings = {
            "Material/Critical energy release rate": 0.01,
            "Material/Length scale": 2.4,
            "Loading/Steps": "0.02 to 0.12, 0.002 to 0.15",
            "Loading/Stop at share of peak": 0,
            "Solver/Maximum iterations": 1000,
        }
        for form in ("bounds", "history"):
            run = self.solve(
                CASES / "brazilian_disc.prm", {**settings, "Model/Irreversibility": form}
            )
            self.assert_close(-run.peak[0], math.pi * 50 * 25 * 4 / 2, 0.03)
            self.assertLess(run.reaction[-1] / run.peak[0], 0.05)
            self.assertGreater(last(run, "crack_length"), 50)
            self.assert_warns(run, "healed again and again")


class Cracks(RunTest):  # thorough
    def test_a_penny_crack_extrapolated_in_l(self):
        (wide, exact), (narrow, _) = (laboratory.penny_stress(self.cases, 1 / n) for n in (16, 32))
        self.assert_close(2 * narrow - wide, exact, 0.05)

    def test_work_is_stored_or_spent_while_the_crack_grows(self):
        run = laboratory.stable_growth(self.cases)
        self.assertLess(run.reaction[-1], 0.5 * run.peak[0])
        self.assert_close(*laboratory.work_and_energy(run), 0.02)

    def test_ambatis_plate(self):
        first, second = laboratory.two_peaks(laboratory.pinned_plate(self.cases, "as it is", {}))
        # Stiff discs in place of the pins give 535 and about 120 N; pins that cannot turn, 355 N.
        self.assert_close(first[0], 535, 0.01)
        self.assert_close(second[0], 120, 0.05)
        self.assert_close(first[0], laboratory.pinned_plate_by_griffith(self.cases)[0], 0.05)

    def test_torsion_stops_after_the_torque_has_peaked(self):
        run = self.solve(LABORATORY / "torsion.prm")
        self.assertEqual(run.reaction_name, "moment_front_z")
        # Saint-Venant's square bar. Ends that cannot warp, and six cells across, are stiffer.
        self.assert_close(run.reaction[0], 0.1406 * 16 * 1000 / 2.6 * 0.002 / 4, 0.06)
        self.assertLess(run.reaction[-1], 0.9 * run.peak[0])

    def test_a_load_point_is_kept_whole(self):
        settings = {"Loading/Steps": "0.05 to 0.15", "Probe load/At": "2.01, 0.99"}
        case = LABORATORY / "protected_load_point.prm"
        self.assertEqual(last(self.solve(case, settings), "probe_load_phase_field"), 0)
        free = self.solve(case, {**settings, "Boundary load/Phase field": ""})
        self.assertGreater(last(free, "probe_load_phase_field"), 0.01)

    def test_plane_stress_is_a_free_slab(self):
        loads = {
            "Material/Critical energy release rate": 0.1,
            "Boundary top/Traction y": "-1.5 * t",
            "Boundary bottom/Traction y": "1.5 * t",
            "Solver/Tolerance": 1e-7,
        }
        for split in ("none", "spectral", "principal stress"):
            settings = {**loads, "Model/Energy split": split}
            plane, slab = (self.solve(PLATE, {**more, **settings}) for more in ({}, HELD_BRICK))
            self.assertGreater(last(plane, "probe_corner_phase_field"), 0.01)
            for column in ("probe_corner_phase_field", "opening_length"):
                self.assert_close(last(plane, column), last(slab, column), 1e-5)

    def test_plane_stress_keeps_the_area_change_stiff_in_compression(self):
        settings = {
            "Material/Critical energy release rate": 0.1,
            "Model/Energy split": "volumetric-deviatoric",
            "Loading/Steps": "1 to -1",
            "Solver/Tolerance": 1e-7,
        }
        phi = last(self.solve(PLATE, settings), "probe_corner_phase_field")
        # The deviator of a uniaxial stress s has the energy s^2 / (8 mu g^2), and g = (1 - phi)^2.
        self.assert_close(0.1 / 2 * phi, 2 * (1 - phi) * 2.6 / 8000 / (1 - phi) ** 4, 1e-4)

    def test_a_flaw_in_compression(self):
        # The variational spectral split does not let it slide. In the hybrid form it grows wings.
        run = self.solve(LABORATORY / "flaw.prm")
        self.assert_close(run.reaction[0], -6000 * 40 * 0.01 / 80, 0.02)
        wings = {"Model/Split form": "hybrid", "Loading/Steps": "0.02 to 0.14"}
        frame = self.solve(LABORATORY / "flaw.prm", wings).frame()
        crack = frame.centres[frame.phase_field > 0.95]
        self.assertGreater(np.ptp(crack[:, 1]), 2 * np.ptp(crack[:, 0]))

    def test_a_round_bar_has_the_strength_of_a_bar(self):
        settings = {
            **BARE,
            **AXISYMMETRIC,
            "Material/Critical energy release rate": 0.1,
            "Boundary bottom/Displacement y": 0,
            "Boundary top/Displacement y": "t",
            "Loading/Steps": "2e-4 to 0.01",
        }
        strength = 9 / 16 * math.sqrt(1000 * 0.1 / (3 * 2))
        self.assert_close(self.solve(PLATE, settings).peak[0], 16 * math.pi * strength, 0.002)


class Materials(RunTest):
    def test_a_lamina_off_its_axes(self):
        for degrees in (0, 30, 75):
            self.assert_close(*laboratory.off_axis_stiffness(self.cases, degrees), 0.01)

    def test_an_orthotropic_brick_along_each_axis(self):
        constants = {
            "Elasticity": "orthotropic",
            "Young modulus 2": 500,
            "Young modulus 3": 250,
            "Poisson ratio 23": 0.2,
            "Shear modulus 12": 100,
        }
        for turn, modulus in (
            ({}, 1000),
            ({"Orientation": 90}, 500),
            ({"Dip": 90}, 250),
            ({"Orientation": 90, "Roll": 90}, 250),
        ):
            material = {f"Material/{key}": value for key, value in {**constants, **turn}.items()}
            run = self.solve(PLATE, {**HELD_BRICK, **material})
            self.assert_close(last(run, "opening_length"), 3 / modulus, 1e-4)

    def test_toughness_by_direction(self):
        for degrees, kind in ((0, 0), (30, 0), (90, 0), (45, 6)):
            self.assert_close(*laboratory.directional_toughness(self.cases, degrees, kind), 0.01)

    def test_layers_and_formulas_in_series(self):
        coarse = {"Material/Poisson ratio": 0, "Material/Length scale": 0.1, ADAPTIVE: 4}
        layer = {"Material soft/Where": "1.1 < x < 1.4", "Material soft/Young modulus": 100}
        for material, stretch in (
            (layer, 3.7 / 1000 + 0.3 / 100),
            ({"Material/Young modulus": "1000 * exp(x)"}, (1 - math.exp(-4)) / 1000),
        ):
            run = self.solve(PLATE, {**coarse, **material})
            self.assert_close(last(run, "displacement_right_x"), stretch, 0.02)

    def test_a_region_that_cannot_break(self):
        frame = self.cases.shipped("coating").frame()
        self.assertEqual(frame.phase_field[frame.centres[:, 1] < 0].max(), 0)
        cracks = np.sort(frame.centres[(frame.phase_field > 0.9) & (frame.centres[:, 1] > 0.2), 0])
        self.assertGreater((np.diff(cracks) > 0.2).sum(), 3)

    def random_field(self, cells, more, ranks=1):
        settings = {
            **UNBREAKABLE,
            "Mesh/Cells": f"{2 * cells}, {cells}",
            "Material/Random property": "toughness",
            "Material/Weibull modulus": 5,
            "Material/Correlation length": 0.05,
            **more,
        }
        frame = self.solve(PLATE, settings, ranks=ranks).frame()
        order = np.lexsort(frame.centres[:, :2].round(5).T)
        return frame.cell_data["critical_energy_release_rate"][order].reshape(cells, -1) / 1e9

    def test_a_random_field_is_weibulls_on_any_mesh(self):
        field = self.random_field(120, {})
        np.testing.assert_array_equal(self.random_field(40, {}, ranks=3), field[1::3, 1::3])
        # Of about 1000 independent values.
        for value in (0.6, 0.8, 1, 1.2):
            share = 1 - math.exp(-((value * math.gamma(1.2)) ** 5))
            self.assertAlmostEqual((field < value).mean(), share, delta=0.04)
        for a, b in ((field[3:], field[:-3]), (field[:, 3:], field[:, :-3])):
            self.assertAlmostEqual(np.corrcoef(a.flat, b.flat)[0, 1], math.exp(-1), delta=0.06)
        other = self.random_field(120, {"Material/Random seed": 1})
        self.assertLess(abs(np.corrcoef(field.flat, other.flat)[0, 1]), 0.1)
