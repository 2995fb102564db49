"""Plasticity and ductile fracture, against closed forms and CalculiX."""
import math

import numpy as np

from fissura.folder import Results
from fissura_tools.metals import FOLDER, simo_by_calculix
from fissura_tools.runs import CASES, PLAIN
from support import ParallelTest, RunTest

BLOCK = FOLDER / "block.prm"
RING = FOLDER / "ring.prm"
STEPS = "Loading/Steps"
YIELD = "Material/Yield strength"
CURVE = "Material/Flow curve"
TOUGHNESS = "Material/Critical energy release rate"
ADAPTIVE = "Mesh/Adaptive cells per length scale"
FINITE = {"Model/Strain": "finite"}
SMALL = {"Model/Strain": "small"}
STRESS = {"Model/Plane": "stress"}
AXISYMMETRIC = {"Model/Plane": "axisymmetric"}


def bars():
    """The settings of each kind of body in uniaxial stress, and its section."""
    for simplices in (0, 1):
        flat = {"Mesh/Constants": f"simplices = {simplices}"}
        yield {**flat, **STRESS}, 1
        yield {**flat, **AXISYMMETRIC}, math.pi
        solid = {"Mesh/Constants": f"simplices = {simplices}; depth = 1"}
        yield {**solid, "Boundary back/Displacement z": 0}, 1


def hardened(strain):
    return np.minimum(200000 * strain, (400 + 2000 * strain) / 1.01)


def imbalance(run):
    steps = run.steps
    kept = steps["elastic_energy"] + steps["plastic_work"] + steps["fracture_energy"]
    return np.abs(kept - steps["external_work"]).max() / steps["external_work"].max()


class Flow(RunTest):
    def test_a_bar_follows_its_flow_curve_on_every_cell(self):
        for settings, area in bars():
            run = self.solve(BLOCK, settings)
            self.assert_close(run.reaction, area * hardened(run.load), 1e-3)
            self.assertLess(imbalance(run), 0.002)
            self.assert_quiet(run)
            cells = run.frame().cell_data
            self.assert_close(cells["plastic_strain"], 0.02 - hardened(0.02) / 200000, 1e-3)
            self.assert_close(cells["triaxiality"], 1 / 3, 1e-2)

            run = self.solve(BLOCK, {**settings, **FINITE, STEPS: "0.05 to 0.2"})
            true_stress = hardened(np.log1p(run.load))
            self.assert_close(run.reaction, area * true_stress / (1 + run.load), 2e-3)

    def test_it_unloads_elastically_and_yields_again_the_other_way(self):
        run = self.solve(BLOCK, {**STRESS, STEPS: "0.01 to 0.02, 0.002 to 0.018, 0.018 to 0"})
        top = hardened(0.02)
        back = 0.02 - 2 * top / 200000
        self.assert_close(run.reaction[-2:], [top - 400, -top - back * 2000 / 1.01], 2e-3)

    def test_a_held_bar_yields_when_it_is_heated(self):
        heat = {"Material/Thermal expansion": 1e-5, "Loading/Temperature": "1000 * t",
                "Boundary top/Displacement y": 0, STEPS: "0.25 to 1"}
        for more, area in ((STRESS, 1), (AXISYMMETRIC, math.pi), ({**STRESS, **FINITE}, 1)):
            force = self.solve(BLOCK, {**more, **heat}).steps["reaction_top_y"][-1]
            self.assert_close(force, -area * hardened(0.01), 0.012)

    def test_a_formula_may_vary_in_space(self):
        layers = {YIELD: "if(x < 0.5, 300, 500)", "Mesh/Constants": "simplices = 0"}
        self.assert_close(self.solve(BLOCK, {**STRESS, **layers}).reaction[-1], 400, 2e-3)


class FlowCurves(RunTest):
    def case(self, content):
        return {**STRESS, YIELD: "", CURVE: self.write("curve.csv", content)}

    def test_they_are_read_as_spreadsheets_save_them(self):
        for content in (
            "0,400\n0.005,410\n0.5,1400\n",
            "\ufeffSteel, batch 7\r\n\r\nstrain;stress\r\n-;MPa\r\n0;400\r\n;\r\n0,5;1400,0\r\n",
            "Plastic strain in %\tTrue stress\n0\t400\n50\t1400\n".encode("utf-16"),
            '"True stress","Plastic strain"\n"400,0","0"\n"1400","0,5"\n',
            "  0,0   400\n  0,5  1400,0\n",
            "no,total strain,plastic strain,stress\n1,0.002,0,400\n2,0.507,50%,1400\n",
        ):
            run = self.solve(BLOCK, self.case(content))
            self.assert_close(run.reaction, hardened(run.load), 1e-3)

    def test_what_is_no_flow_curve_is_refused_with_its_cure(self):
        for content, phrases in (
            ("0,0\n0.002,400\n", ["curve.csv:1", "yield strength"]),
            ("0,400\n0.1,500\n0.2,450\n", ["curve.csv:3", "true stress"]),
            ("0,400\n0.2,500\n0.1,550\n", ["curve.csv:3", "Sort"]),
            ("0,400\n0.1,n/a\n", ["curve.csv:2", "'n/a'"]),
            ("0,400\n50,1400\n", ["curve.csv:2", "per cent"]),
            ("0,0,400,0\n0,5,1400,0\n", ["curve.csv:1", "semicolons"]),
            ("strain,nominal stress\n0,400\n", ["'nominal'", "ln(1 + e)"]),
            ("0,4e8\n", ["same unit"]),
            ("PK", ["two numbers"]),
        ):
            self.assert_status(self.attempt(BLOCK, self.case(content), "--check"), 2, *phrases)

    def test_a_run_does_not_resume_with_another(self):
        self.assert_status(self.attempt(BLOCK, self.case("0,400\n")), 0)
        self.assert_status(self.attempt(BLOCK, self.case("0,410\n"), "--resume"), 2, "Flow curve")

    def test_other_mistakes_are_refused(self):
        for settings, phrase in (
            ({YIELD: "400 - 100 * p"}, "it falls"),
            ({YIELD: "800 * p^0.2"}, "offset"),
            ({YIELD: "400 + t"}, "unknown variable"),
            ({YIELD: "", "Material/Fracture strain": 1}, "only a material that yields"),
            ({"Material/Tensile strength": 580}, "'Fracture strain'"),
            ({"Material/Elasticity": "neo-Hooke"}, "does not yield"),
            ({"Model/Inertia": "true", "Material/Density": 1}, "does not combine"),
            ({"Material/Friction coefficient": 0.3}, "does not combine"),
        ):
            self.assert_status(self.attempt(BLOCK, settings, "--check"), 2, phrase)


class LimitLoads(RunTest):
    def test_hills_sphere(self):
        for simplices in (0, 1):
            sphere = {**AXISYMMETRIC, "Mesh/Constants": f"simplices = {simplices}"}
            self.assert_close(self.solve(RING, sphere).summary["failure_load"], 332.7, 0.01)
            run = self.solve(RING, {**sphere, "Probe rim/At": "200, 0", STEPS: "100 to 287.1"})
            self.assert_close(run.steps["probe_rim_x"][-1], 0.0675, 0.01)

    def test_a_tube_collapses_on_every_cell(self):
        for simplices in (0, 1):
            plane = {"Mesh/Constants": f"simplices = {simplices}"}
            solid = {"Mesh/Constants": f"simplices = {simplices}; cells = 6; depth = 20",
                     "Boundary ends/Displacement z": 0, ADAPTIVE: 0}
            for settings in (plane, solid, {**plane, STEPS: "50 to 300"}):
                self.assert_close(self.solve(RING, settings).summary["failure_load"], 192.1, 0.01)

    def test_newtons_method_converges_quadratically(self):
        for more in ({}, {"Mesh/Constants": "simplices = 1"}, FINITE, {**FINITE, **STRESS}):
            case = {**more, **PLAIN, ADAPTIVE: 0, STEPS: "50 to 200", YIELD: "240 + 5000 * p"}
            rough, fine = (self.solve(RING, {**case, "Solver/Tolerance": tolerance})
                           for tolerance in (1e-4, 1e-8))
            self.assertLessEqual(max(fine.steps["iterations"] - rough.steps["iterations"]), 2)

    def test_prandtls_punch(self):
        for simplices in (0, 1):
            mesh = f"width = 5; height = 4; size = 0.5; simplices = {simplices}"
            run = self.solve(FOLDER / "punch.prm", {"Mesh/Constants": mesh})
            self.assert_close(-run.reaction[-1], (2 + math.pi) * 240 / math.sqrt(3), 0.03)
            self.assertIsNotNone(run.summary["failure_load"])


class Ranks(ParallelTest):  # thorough
    def test_a_refining_run_resumes_on_other_ranks_as_plain_minimization_has_it(self):
        for simplices in (0, 1):
            case = {"Mesh/Constants": f"width = 5; height = 4; size = 0.5; simplices = {simplices}",
                    **FINITE, "Material/Length scale": 0.4, YIELD: "240 + 500 * p"}
            punch = FOLDER / "punch.prm"
            plain = self.solve(punch, {**case, **PLAIN, STEPS: "0.005 to 0.03"})
            out = f"out{simplices}"
            first = self.attempt(punch, {**case, STEPS: "0.005 to 0.015"}, ranks=3, output=out)
            self.assert_status(first, 0)
            rest = {**case, STEPS: "0.005 to 0.03"}
            self.assert_status(self.attempt(punch, rest, "--resume", ranks=2, output=out), 0)
            resumed = Results(self.folder / out)
            self.assertGreater(resumed.steps["cells"][-1], resumed.steps["cells"][0])
            self.assert_same_curve(resumed, plain, 0.005)

    def test_a_ductile_crack_resumes_on_other_ranks(self):
        bar = FOLDER / "aluminium_bar.prm"
        case = {ADAPTIVE: 0, "Material/Length scale": 0.4,
                "Mesh/Constants": "notch = 1; size = 0.2"}
        whole = self.solve(bar, {**case, **PLAIN, STEPS: "0.02 to 0.8"})
        self.assertLess(whole.reaction[-1], 0.5 * whole.peak[0])
        end = whole.load[whole.reaction > 0.8 * whole.peak[0]].max()
        first = {**case, STEPS: f"0.02 to {0.02 * math.ceil(end / 0.02):.2f}"}
        self.assert_status(self.attempt(bar, first, ranks=3), 0)
        done = self.attempt(bar, {**case, STEPS: "0.02 to 0.8"}, "--resume", ranks=2)
        self.assert_status(done, 0)
        resumed = Results(self.folder / "out")
        for column in ("external_work", "plastic_work"):
            self.assert_close(resumed.steps[column][-1], whole.steps[column][-1], 0.02)


class Ductility(RunTest):
    def onset(self, settings):
        """The plastic strain in the last step without damage."""
        cell = {"Mesh/Constants": "simplices = 0; size = 1", TOUGHNESS: 40, STEPS: "0.002 to 0.4"}
        run = self.solve(BLOCK, {**cell, **settings, **SMALL, "Output/Fields every": 1})
        damaged = np.nonzero(run.steps["fracture_energy"] > 0)[0]
        if len(damaged) == 0:
            return None
        return run.frame(damaged[0] - 1).cell_data["plastic_strain"].item()

    def test_damage_starts_where_the_energy_says(self):
        short = {**STRESS, STEPS: "0.06 to 0.06, 0.0002 to 0.07"}
        self.assert_close(self.onset(short), 0.06326, 0.005)
        tenth = {**AXISYMMETRIC, "Material/Plastic work share": 0.1}
        self.assert_close(self.onset(tenth), 0.356, 0.01)

    def test_a_fracture_strain_holds_with_any_length_scale(self):
        for length in (0.25, ""):
            given = {"Material/Fracture strain": 0.3, "Material/Length scale": length}
            self.assert_close(self.onset({**STRESS, **given}), 0.3, 0.01)

    def test_triaxiality_hastens_it_as_rice_and_tracey_found(self):
        perfect = {YIELD: 400, "Material/Young modulus": 2e7, "Material/Fracture strain": 0.3}
        self.assert_close(self.onset(perfect), 0.3 / math.exp(1.5 * (3**-0.5 - 1 / 3)), 0.015)
        pressed = {**perfect, **STRESS, "Boundary top/Displacement y": "-t"}
        self.assertIsNone(self.onset(pressed))


class Necking(RunTest):  # thorough
    def test_simos_bar_follows_calculix_and_no_new_mesh_makes_its_force_jump(self):
        way, force, neck = simo_by_calculix(self.folder / "calculix")
        steps = {STEPS: "0.25 to 2.5, 0.05 to 7"}
        run = self.solve(FOLDER / "simo.prm", {**steps, "Mesh/Global refinements": 1})
        self.assert_close(run.steps["probe_neck_x"], np.interp(run.load, way, neck), 0.02)
        self.assertLess(np.abs(run.reaction - np.interp(run.load, way, force)).max(), 0.02 * 77250)

        triangles = "radius = 6.413; length = 26.667; taper = 0.018; size = 0.64; triangles = 1"
        for more in ({}, {"Mesh/Constants": triangles}):
            run = self.solve(FOLDER / "simo.prm", {STEPS: "0.25 to 2.5, 0.05 to 6", **more})
            shares = run.reaction / np.interp(run.load, way, force)
            self.assert_close(shares, 1, 0.02)
            is_refined = np.diff(run.steps["cells"]) > 0
            self.assertGreater(is_refined.sum(), 2)
            self.assertLess(np.abs(np.diff(shares)[is_refined]).max(), 0.004)


class DuctileCracks(RunTest):  # thorough
    def neck_at_fracture(self, run):
        """Its true strain when the first cell has broken, which has to lie at the axis."""
        frame = next(frame for frame in map(run.frame, range(len(run.frame_files)))
                     if frame.phase_field.max() > 0.8)
        radius = frame.points[frame.points[:, 1] == 0, 0].max()
        self.assertLess(frame.centres[frame.phase_field.argmax(), 0], 0.3 * radius)
        rim = (frame.points[:, 1] == 0) & (frame.points[:, 0] == radius)
        return -2 * math.log1p(frame.point_data["displacement"][rim, 0].item() / radius)

    def test_a_bar_necks_as_sandias_and_breaks_from_its_centre_and_a_notched_one_sooner(self):
        every = {"Output/Fields every": 1, ADAPTIVE: 2}
        smooth = self.solve(CASES / "steel_bar.prm", every)
        stress = smooth.reaction / (math.pi * 3.175**2)
        strain = smooth.steps["probe_gauge_y"] / 9.525
        # Eight tests by Sandia National Laboratories, from the examples of MatCal.
        computed = np.interp([0.1, 0.3, 0.5, 0.7], strain, stress)
        self.assert_close(computed, [402, 528, 572, 565], 0.02)
        self.assertTrue(0.79 < strain[stress > 300].max() < 0.86)
        notched = self.solve(CASES / "steel_bar.prm", {**every, "Mesh/Constants": "notch = 1"})
        self.assertLess(self.neck_at_fracture(notched), 0.9 * self.neck_at_fracture(smooth))
        for run in (smooth, notched):
            self.assertLess(imbalance(run), 0.005)
            self.assertIsNotNone(run.summary["failure_load"])

    def test_a_bar_of_nothing_but_a_data_sheet_peaks_as_considere_says_and_breaks(self):
        run = self.solve(FOLDER / "aluminium_bar.prm", {ADAPTIVE: 2})
        # The neck starts at a plastic strain of 0.12 - 0.01, and the bar is 0.4% thinner there.
        area = math.pi * (0.996 * 3.175) ** 2 * math.exp(-0.11)
        self.assert_close(run.peak[0], 450 * 0.12**0.12 * area, 0.01)
        self.assertLess(run.reaction[-1], 0.7 * run.peak[0])
        self.assertGreater(run.frame().phase_field.max(), 0.9)
        self.assertLess(imbalance(run), 0.005)

    def test_a_compact_tension_specimen_has_a_rising_resistance(self):
        run = self.solve(CASES / "steel_compact_tension.prm",
                         {ADAPTIVE: 2, STEPS: "0.2 to 1.4, 0.1 to 2.2"})
        growth = run.steps["crack_length"]
        # ASTM E1820's J from the work, for a ligament of 25.
        resistance = 2.261 * run.steps["external_work"] / (25 * 25)
        early, late = np.interp([0.5, 1.5], growth, resistance)
        self.assertGreater(growth[-1], 1.5)
        self.assertGreater(early, 100)
        self.assertGreater(late, 1.15 * early)
        self.assertLess(imbalance(run), 0.02)
