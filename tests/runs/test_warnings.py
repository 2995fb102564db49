"""Where the program cannot be right, it says so once, with the place and the cure."""
from fissura.folder import Results
from fissura_tools.runs import CASES
from fissura_tools.specimens import ADAPTIVE, ANSWERS, SPECIMENS, UNIFORM_TRIANGLES
from support import SMALL, SMALL_ADAPTIVE, TENSION, ParallelTest, RunTest

SLAB = {
    "Mesh/File": "../meshes/notched_slab.geo",
    "Mesh/Constants": "ell = 0.04",
    "Material/Length scale": 0.04,
    "Boundary sides/Displacement z": 0,
}
PRESSED = {"Boundary top/Displacement y": "-t", "Loading/Steps": "1e-3 to 0.003"}


class Warnings(ParallelTest):  # thorough
    def test_damage_in_coarse_cells(self):
        for density in ("AT1", "AT2"):
            settings = {
                ADAPTIVE: 0,
                "Model/Crack density": density,
                "Loading/Steps": "1e-4 to 0.007",
            }
            run = self.solve(ANSWERS / "half_model.prm", settings, ranks=2)
            self.assert_warns(run, "l/h = 0.16", ", 0.0625)", "Adaptive cells")

    def test_pieces_that_touch(self):
        run = self.solve(ANSWERS / "unfused.prm", ranks=2)
        self.assert_warns(run, "not joined", ", 0.5)", "BooleanFragments")
        self.assertEqual(run.summary["peak_reactions"]["reaction_top_y"], 0)
        blocks = self.write(
            "blocks.geo",
            'SetFactory("OpenCASCADE");\n'
            "Box(1) = {0, 0, 0, 1, 0.5, 1}; Box(2) = {0.2, 0.5, 0.2, 0.6, 0.5, 0.7};\n",
        )
        held = {
            "Mesh/File": blocks,
            "Boundary b/Displacement z": 0,
            "Boundary top/Displacement z": 0,
        }
        self.assert_warns(self.solve(ANSWERS / "unfused.prm", held), "not joined")

    def test_a_slit_that_closes(self):
        for mesh in (SMALL, SMALL_ADAPTIVE):
            run = self.solve(TENSION, {**mesh, **PRESSED}, ranks=3)
            self.assert_warns(run, "pass through each other", "at (0,", "Energy split")
        self.assert_warns(self.solve(TENSION, {**SLAB, **PRESSED}), "pass through each other")

    def test_a_notch_that_stays_open(self):
        # It is 0.01 wide, and its mouth closes by about as much as the top moves.
        block = {
            "Mesh/Constants": "h = 0.08",
            "Material/Critical energy release rate": 1e6,
            "Boundary top/Displacement y": "-t",
        }
        case = SPECIMENS / "notched_block.prm"
        self.assert_quiet(self.solve(case, {**block, "Loading/Steps": "0.004 to 0.008"}))
        run = self.solve(case, {**block, "Loading/Steps": "0.004 to 0.016"})
        self.assert_warns(run, "pass through each other")

    def test_a_support_that_breaks_off(self):
        case = SPECIMENS / "corner_supports.prm"
        # The support that is nearer to the punch carries more.
        for punch, support in ((25, "(0, 0)"), (35, "(60, 0)")):
            where = {"Boundary punch/Where": f"abs(x - {punch}) < 0.01 && y > 19.99"}
            run = self.solve(case, where, ranks=3)
            self.assert_warns(run, f"broken at the support at {support}", "a point")
        # A deep notch grows first, and its crack ends at the punch.
        run = self.solve(case, {"Initial cracks/Segments": "30, 0 : 30, 10"})
        self.assertLess(abs(run.reaction[-1]), 0.2 * abs(run.peak[0]))
        self.assertNotIn("support", " ".join(run.summary["warnings"]))

    def test_a_peak_that_is_only_bracketed(self):
        fine = self.solve(TENSION, SMALL)
        self.assert_quiet(fine)
        run = self.solve(TENSION, {**SMALL, "Loading/Steps": "0.002 to 0.008"})
        self.assert_warns(run, "only bracketed", "from t = 0.004 to 0.006", "smaller steps")
        low, high = run.summary["warnings"][0].split("between ")[1].split(". ")[0].split(" and ")
        self.assertTrue(float(low) < fine.peak[0] < float(high))
        at_once = self.solve(TENSION, {**SMALL, "Loading/Steps": "0.008 to 0.016"})
        self.assert_warns(at_once, "within the first step")

    def test_an_open_crack_that_carries_load(self):
        spectral = {
            **SLAB,
            "Model/Energy split": "spectral",
            "Model/Open cracks": "stiff",
            "Loading/Steps": "1e-3 to 0.005, 2e-4 to 0.007",
        }
        run = self.solve(TENSION, spectral, ranks=2)
        self.assertGreater(run.reaction[-1], 0.05 * run.peak[0])
        self.assert_warns(run, "still carries load", "Open cracks = stiff")
        cured = self.solve(TENSION, {**spectral, "Model/Open cracks": "free"})
        self.assertLess(cured.reaction[-1], 0.01 * cured.peak[0])
        self.assert_quiet(cured)

    def test_two_points_on_bisected_cells(self):
        settings = {**UNIFORM_TRIANGLES, "Model/Flux": "two-point", "Loading/Steps": "1e-4 to 1e-4"}
        self.assert_warns(self.solve(TENSION, settings), "two-point fluxes", "automatic")

    def test_a_resumed_run_keeps_them(self):
        self.assert_status(self.attempt(TENSION, {**SMALL, **PRESSED}), 0, "Warning")
        unloaded = {**SMALL, **PRESSED, "Loading/Steps": "1e-3 to 0.003, 0.003 to 0"}
        self.assert_status(self.attempt(TENSION, unloaded, "--resume"), 0, "Warning")
        self.assertEqual(len(Results(self.folder / "out").summary["warnings"]), 1)


class ShippedCases(RunTest):  # thorough
    def test_the_quick_ones_are_quiet(self):
        for name in (
            "bar_cohesive",
            "stationary_crack",
            "tension",
            "plate_with_hole",
            "l_panel",
            "sneddon",
            "three_point_bending",
            "many_cracks_coarse",
        ):
            with self.subTest(name):
                self.assert_quiet(self.solve(CASES / f"{name}.prm"))

    def test_those_without_units_warn_only_of_their_strain(self):
        for name in ("bar_at1", "surfing"):
            self.assert_only_strain_is_large(self.solve(CASES / f"{name}.prm"))
