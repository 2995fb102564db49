"""The examples at full size: ctest -L paper.

With FISSURA_RUNS set to a folder, finished runs there are used, and new ones are kept there."""
import os
from pathlib import Path

import numpy as np

from fissura.folder import read_table
from fissura_tools.cases import FINITE_VOLUME, Cases
from fissura_tools.measures import SHEAR_CRACK, distances_to_crack, mean_distance
from fissura_tools.runs import PLAIN, REFERENCE
from fissura_tools.specimens import BLOCK_FROM_COARSE, PAST_BLOCK_PEAK, SPECIMENS
from support import ParallelTest, RunTest
from test_adaptivity import sides
from test_clusters import SQUARES, TRIANGLES, check_empty_ranks, check_same_curve
from test_reference import check_many_cracks


def cases(test):
    kept = os.environ.get("FISSURA_RUNS")
    return Cases(Path(kept), reuse=True) if kept else test.cases


class Tension(RunTest):
    def test_converged_critical_load(self):
        self.assert_close(cases(self).tension(FINITE_VOLUME, 10).peak[0], 714.26, 0.005)

    def test_finite_volumes_are_nearer_to_it_on_every_mesh(self):
        for ratio in (2, 4, 6):
            volumes, elements = (
                cases(self).tension(scheme, ratio).peak[0]
                for scheme in (FINITE_VOLUME, "finite element")
            )
            self.assertLess(abs(volumes - 714.26), abs(elements - 714.26))


class Shear(RunTest):
    def test_curve_and_crack(self):
        run = cases(self).shear(FINITE_VOLUME, 2)
        reference = read_table(REFERENCE / "shear_triangles_2.csv")["reaction"]
        self.assertLess(mean_distance(run.reaction, reference), 0.005)
        self.assertLess(max(distances_to_crack(run.frame(), SHEAR_CRACK)), 0.02)

    def test_every_step_converges_to_the_end(self):
        run = cases(self).shipped("shear")
        self.assertEqual((len(run.load), run.load[-1]), (92 + 580, 0.015))


class SpectralShear(RunTest):
    def test_every_step_converges(self):
        settings = {
            "Model/Energy split": "spectral",
            "Solver/Step halvings": 0,
            "Loading/Steps": "1e-4 to 0.02",
        }
        run = cases(self).run("shear spectral", REFERENCE / "shear.prm", settings)
        self.assertEqual(len(run.load), 200)
        frame = run.frame()
        broken = frame.centres[frame.phase_field > 0.95]
        self.assertLess(broken[:, 1].min(), 0.2)  # down from the notch, and never up
        self.assertLess(broken[:, 1].max(), 0.52)


class ManyCracks(RunTest):
    def test_linear_then_bursts(self):
        run = cases(self).shipped("many_cracks")
        self.assert_close(run.summary["cells"], 245326, 0.02)
        check_many_cracks(self, run, cases(self).sharp_cracks("many_cracks"))


def adaptive_runs(test, name):
    one, three = cases(test).shipped(name), cases(test).shipped(name, ranks=3)
    test.assertLess(mean_distance(three.reaction, one.reaction), 0.002)
    for run in (one, three):
        test.assert_quiet(run)
        frame = run.frame()
        test.assertLess(run.steps["cells"][-1], 1024**2 / 10)
        test.assertLess(sides(frame)[frame.phase_field > 0.2].max(), 0.0075 / 4)
    return one, three


class Adaptivity(ParallelTest):
    def test_tension(self):
        for run in adaptive_runs(self, "tension_adaptive"):
            self.assert_close(run.peak[0], cases(self).fixed_tension().peak[0], 0.01)
            self.assertLess(run.reaction[-1], 5)

    def test_shear(self):
        for run in adaptive_runs(self, "shear_adaptive"):
            self.assert_close(run.peak[0], 393, 0.03)
            self.assertLess(np.max(distances_to_crack(run.frame(), SHEAR_CRACK)), 0.04)


class NotchedBlock(ParallelTest):
    def test_from_coarse_tetrahedra(self):
        coarse, fine = (
            cases(self).run(name, SPECIMENS / "notched_block.prm", {**PAST_BLOCK_PEAK, **mesh})
            for name, mesh in (("block coarse", BLOCK_FROM_COARSE), ("block fine", {}))
        )
        self.assert_close(coarse.peak[0], fine.peak[0], 0.03)


class SixtyFourRanks(ParallelTest):
    def test_the_curve_is_that_of_one(self):
        check_same_curve(self, SQUARES, 64)
        # Which triangles a running crack breaks depends on the errors of inexact solves, and so on
        # the ranks. Beyond the peak, only exact solves have one answer.
        check_same_curve(self, {**TRIANGLES, "Loading/Steps": "2e-3 to 0.004, 1e-3 to 0.005"}, 64)
        check_same_curve(self, {**TRIANGLES, **PLAIN, "Solver/Linear solver": "direct"}, 64)

    def test_with_fewer_cells_than_ranks(self):
        check_empty_ranks(self, 64)
