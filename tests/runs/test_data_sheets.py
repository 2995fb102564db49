"""A case with only a data sheet ends at the right failure load."""
from fissura.folder import Results
from fissura_tools.data_sheets import (
    CONSTANTS,
    QUICK,
    SHEETS,
    SOLID,
    STRENGTH,
    edge_crack,
    strength_for,
    strongest,
)
from support import ParallelTest, RunTest

STRIP = SHEETS / "strip.prm"
BAR = SHEETS / "bar.prm"
BEAM = SHEETS / "beam.prm"


class KnownLoads(RunTest):  # thorough
    def test_bars_cracks_holes_beams_and_a_disc(self):
        for name, sheet in QUICK.items():
            with self.subTest(name):
                run = sheet.run(self.cases, name)
                self.assert_close(strongest(run), sheet.known, sheet.tolerance)
                self.assertIsNotNone(run.summary["failure_load"])
                if name.startswith("bar, 0.006"):
                    self.assert_only_strain_is_large(run)
                else:
                    self.assert_quiet(run)

    def test_a_v_notch_scales_by_williams_exponent(self):
        # One is resolved, and the other shielded.
        notch = {CONSTANTS: "opening = 120"}
        loads = [
            strongest(self.solve(STRIP, {**notch, STRENGTH: strength_for(length)}))
            for length in (0.16, 0.01)
        ]
        self.assert_close(loads[1] / loads[0], 16 ** (0.6157 - 0.5), 0.02)

    def test_at1_takes_its_length_from_the_strength(self):
        for more in ({}, {"Model/Energy split": "spectral"}, SOLID):
            run = self.solve(BAR, {"Model/Crack density": "AT1", STRENGTH: 20, **more})
            self.assert_close(strongest(run), 20, 0.01)

    def test_cohesive_has_its_strength_under_every_split(self):
        for split in ("none", "spectral", "principal stress", "tensile stress"):
            settings = {"Model/Crack density": "cohesive", "Model/Energy split": split}
            self.assert_close(strongest(self.solve(BAR, {**settings, STRENGTH: 20})), 20, 0.01)

    def test_a_pressed_bar_has_no_failure_load(self):
        for more in ({}, SOLID):
            run = self.solve(BAR, {"Boundary top/Traction y": "-t", **more})
            self.assertIsNone(run.summary["failure_load"])


class Search(ParallelTest):  # thorough
    def test_under_a_displacement_and_with_a_preload(self):
        pulled = {"Boundary head/Traction y": "", "Boundary head/Rigid": "true"}
        run = self.solve(STRIP, {**pulled, "Boundary head/Displacement y": "t"}, ranks=3)
        self.assert_close(run.peak[0], 10 * edge_crack(), 0.03)
        self.assertEqual(run.summary["failure_load"], run.peak[1])
        run = self.solve(STRIP, {"Boundary head/Traction y": "2 + t"}, ranks=2)
        self.assert_close(2 + strongest(run), edge_crack(), 0.03)

    def test_it_says_what_it_picked_and_the_resolved_case_repeats_it(self):
        first = self.solve(STRIP)
        log = (first.folder / "log.txt").read_text()
        for key in ("Crack density = cohesive", "Energy split", "Length scale", "Adaptive cells"):
            self.assertIn(f"Picked '{key}", log)
        self.assert_same_curve(self.solve(first.folder / "parameters.prm"), first, 1e-9)

    def test_it_resumes_on_other_ranks(self):
        self.assert_status(self.attempt(STRIP, {"Loading/Stop at share of peak": 0.98}), 0)
        begun = Results(self.folder / "out").summary
        self.assert_status(self.attempt(STRIP, {"Loading/Steps": "1 to 9"}, "--resume"), 2, "Steps")
        self.assert_status(self.attempt(STRIP, {}, "--resume", ranks=2), 0, "Failure load")
        run = Results(self.folder / "out")
        self.assertGreater(run.summary["steps"], begun["steps"])
        self.assertEqual(run.summary["failure_load"], begun["failure_load"])
        self.assertLess(run.load[-1], 0.8 * edge_crack() * 1.03)

    def test_a_length_that_is_too_long_gets_a_better_one(self):
        run = self.solve(BEAM, {"Material/Length scale": 10})
        self.assert_warns(run, "too long for a ligament of 25", "Length scale = 1.25")

    def test_what_is_missing_or_doubled_is_named(self):
        for settings, phrase in (
            ({STRENGTH: ""}, "or the 'Tensile strength'"),
            ({"Material/Fracture toughness": ""}, "or the 'Fracture toughness'"),
            ({"Material/Critical energy release rate": 1}, "Keep one of the two"),
            ({"Boundary top/Traction y": 1}, "no load depends on t"),
            ({"Model/Crack density": "AT1", "Material/Length scale": 1}, "'Length scale = 0.078"),
        ):
            self.assert_status(self.attempt(BAR, settings), 2, phrase)
