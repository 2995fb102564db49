"""Verifications that take minutes."""
from fissura_plot.growth import fatigue_rates, fit_paris_law
from fissura_tools import controls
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
