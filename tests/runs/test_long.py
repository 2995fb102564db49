"""Verifications that take minutes."""
import numpy as np

from fissura_plot.growth import fatigue_rates, fit_paris_law
from fissura_tools import controls, fields
from fissura_tools.laboratory import penny_stress
from support import ParallelTest, RunTest
from test_coarse_starts import check_specimens


class Solids(ParallelTest):
    def test_hexahedra_and_tetrahedra_from_coarse_starts(self):
        check_specimens(self, "hexahedra", "tetrahedra", ranks=2)


class PennyCrack(RunTest):
    def test_in_3d_as_in_axisymmetry(self):
        (wide, exact), (narrow, _) = (penny_stress(self.cases, 1 / n, True) for n in (4, 8))
        self.assert_close(2 * narrow - wide, exact, 0.05)
        self.assert_close(narrow, penny_stress(self.cases, 1 / 8)[0], 0.05)


class InjectionIn3D(ParallelTest):
    def test_the_toughness_dominated_pressure(self):
        run, ratio = controls.injection(self.cases, "penny, 3D", ranks=2)
        self.assert_close(ratio[run.reaction.argmax():], 1, 0.05)


class ParisLaw(RunTest):
    def test_three_load_ranges_fall_on_one_line(self):
        runs = [controls.compact_tension(self.cases, force) for force in controls.FORCES]
        self.assertGreater(controls.life(runs[0]), 1e6)
        rates = [fatigue_rates(run) for run in runs]
        law = fit_paris_law(rates)
        self.assert_close([controls.off_line(part, law) for part in rates], 1, 0.15)


class QuenchedSlab(ParallelTest):
    def test_even_cracks_of_which_every_other_one_stops(self):
        frame = self.cases.shipped("quenched_slab", ranks=2).frame()
        first, second, third = (fields.cracks_at_depth(frame, d) for d in (0.04, 0.15, 0.5))
        self.assertLess(np.diff(first).std(), 0.25 * np.diff(first).mean())
        self.assert_close([len(first) / len(second), len(second) / len(third)], 2, 0.25)


class DynamicCracks(ParallelTest):
    def test_bordens_plate(self):
        run = fields.branching(self.cases, "AT2", ranks=2)
        self.assert_close(list(fields.against_mandal(run, "AT2").values()), 1, 0.1)
        y = fields.broken_places(run.frame())[:, 1]
        self.assertTrue(y.min() < 12 and y.max() > 28)

    def test_kalthoff_and_winkler(self):
        angle = fields.kalthoff_angle(self.cases.shipped("kalthoff_winkler", ranks=2))
        self.assertTrue(65 < angle < 75, angle)
