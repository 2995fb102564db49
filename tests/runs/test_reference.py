"""The paper's examples, against its values and those of independent codes."""
import numpy as np

from fissura.folder import read_table
from fissura_tools.cases import SCHEMES
from fissura_tools.measures import bursts, failure_step, mean_distance, stationary_crack_error
from fissura_tools.runs import CASES, FINITE_ELEMENT, PLAIN, REFERENCE
from support import ParallelTest, RunTest


# The tables stop iterating at a change of 1e-4, which leaves this energy 0.11% below its limit.
# Plain alternate minimization gives this with a tolerance of 3e-5.
BETTER_FRACTURE_ENERGIES = {"tension_quads_2.csv": {80: 0.067918224}}


def check_tension(test, run, table, peak):
    reference = read_table(REFERENCE / table)
    for row, energy in BETTER_FRACTURE_ENERGIES.get(table, {}).items():
        reference["fracture_energy"][row] = energy
    rising = reference["reaction"].argmax() + 1
    test.assert_close(run.peak[0], peak, 0.002)
    test.assertLess(run.reaction[-1], 5)
    test.assertIn(failure_step(run) - (rising + 1), (0, 1))
    test.assert_close(run.load, reference["load"], 1e-9)
    test.assert_close(run.steps["reaction_top_y"][:rising], reference["reaction"][:rising], 0.001)
    for energy in ("elastic_energy", "fracture_energy"):
        test.assert_close(run.steps[energy][: rising - 1], reference[energy][: rising - 1], 0.001)
    frame = run.frame()
    broken = frame.centres[frame.phase_field > 0.95]
    test.assertLess(np.abs(broken[:, 1] - 0.5).max(), 0.03)
    test.assertGreater(broken[:, 0].max(), 0.99)


class Tension(RunTest):
    def test_triangles(self):
        check_tension(self, self.solve(REFERENCE / "tension.prm"), "tension_triangles_2.csv", 722.9)

    def test_plain_method_takes_the_reference_iterations(self):
        run = self.solve(REFERENCE / "tension.prm", {**PLAIN, "Loading/Steps": "1e-4 to 0.003"})
        reference = read_table(REFERENCE / "tension_triangles_2.csv")
        self.assert_close(run.reaction, reference["reaction"][:30], 1e-5)
        np.testing.assert_array_equal(run.steps["iterations"], reference["iterations"][:30])

    def test_finite_elements(self):
        run = self.solve(REFERENCE / "tension.prm", FINITE_ELEMENT)
        self.assert_close(run.peak[0], 755.0, 0.01)
        self.assertLess(run.reaction[-1], 10)

    def test_other_meshes_fail_in_the_reference_step_or_the_next(self):
        for ratio, peak, load in ((1, 728.06, 0.00540), (4, 718.54, 0.00536)):
            run = self.cases.tension("finite volume", ratio)
            self.assert_close(run.peak[0], peak, 0.002)
            self.assertIn(round((run.peak[1] - load) / 1e-5), (0, 1))


class TensionOnTwoRanks(ParallelTest):
    def test_squares(self):
        run = self.solve(REFERENCE / "tension.prm", {"Mesh/File": "tension_quads_2.msh"}, ranks=2)
        check_tension(self, run, "tension_quads_2.csv", 739.6)
        self.assertEqual((run.folder / "log.txt").read_text().count("Warning: a crack is"), 1)


class StationaryCrack(RunTest):
    def test_errors_of_both_schemes(self):
        table = read_table(REFERENCE / "stationary_crack_errors.csv")
        for scheme in SCHEMES:
            errors = [
                stationary_crack_error(self.cases.stationary_crack(scheme, int(n)).frame())
                for n in table["cells"]
            ]
            self.assert_close(errors, table[scheme.replace(" ", "_")], 0.01)


class Shear(RunTest):
    def test_curve_and_convergence_to_the_end(self):
        run = self.solve(
            REFERENCE / "shear.prm",
            {"Loading/Steps": "1e-4 to 0.0092, 1e-5 to 0.015", "Solver/Step halvings": 0},
        )
        reference = read_table(REFERENCE / "shear_triangles_1.csv")["reaction"]
        self.assert_close(run.reaction[: len(reference)].max(), 417.0, 0.005)
        self.assertLess(mean_distance(run.reaction, reference), 0.005)
        self.assertEqual(run.load[-1], 0.015)


def check_many_cracks(test, run, sharp):
    secant = run.reaction / run.load
    test.assert_close(secant[run.load <= 0.8 * bursts(run)[0]], secant[0], 0.02)
    test.assertLess(secant[0], 0.98 * sharp.reaction[0] / sharp.load[0])
    growth = np.sort(np.diff(run.steps["crack_length"]))
    test.assertGreater(growth[-8:].sum(), 0.6 * growth.sum())
    test.assertGreaterEqual(np.sum(np.diff(bursts(run)) > 2e-4), 1)  # with a rest between
    test.assertLess(run.reaction[-1], 0.05 * run.peak[0])


class ManyCracks(RunTest):
    def test_linear_then_bursts(self):
        check_many_cracks(
            self,
            self.cases.shipped("many_cracks_coarse"),
            self.cases.sharp_cracks("many_cracks_coarse"),
        )

    def test_unloading_heals_no_crack(self):
        run = self.solve(
            CASES / "many_cracks_coarse.prm",
            {"Loading/Steps": "5e-4 to 0.007, 0.0035 to 0", "Output/Fields every": 14},
        )
        loaded, unloaded = run.frame(0).phase_field, run.frame().phase_field
        cracked = loaded > 0.9
        self.assertGreater(cracked.sum(), 200)  # the initial cracks alone cut about 160 cells
        self.assertGreater((unloaded - loaded)[cracked].min(), -0.005)
