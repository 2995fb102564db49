"""Constants, and loads from tables."""
import numpy as np

from support import DATA, RunTest

BAR = {
    "Constants": {"length": 4, "H": "length / 2", "E": 1000, "e": 0.001, "n": 2},
    "Mesh": {"Box": "0, -H / 2 : length, max(H / 2, 0.1)", "Cells": "2 * n, n"},
    "Material": {"Young modulus": "E", "Poisson ratio": 0, "Critical energy release rate": 1e9,
                 "Length scale": "H / 4"},
    "Model": {"Thickness": "3 * h"},
    "Boundary left": {"Displacement x": 0, "Displacement y": 0},
    "Boundary end": {"Where": "x > 0.999 * Length", "Displacement x": "t * length"},
    "Probe middle": {"At": "length / 2, 0"},
    "Loading": {"Steps": "e / n to e"},
}
SLIT = {
    "Constants": {"Width": 10, "height": 4},
    "Mesh": {"File": DATA / "studies" / "edge_slit.geo", "Adaptive cells per length scale": 0},
    "Material": BAR["Material"] | {"Young modulus": 1000, "Length scale": 1},
    "Boundary bottom": {"Displacement x": 0, "Displacement y": 0},
    "Boundary top": {"Traction y": 1},
    "Loading": {"Steps": "1 to 1"},
}
PULL = "Boundary end/Displacement x"


class Constants(RunTest):
    def test_they_work_in_numbers_formulas_coordinates_and_steps(self):
        for length in (4, 6):
            run = self.study(BAR, {"Constants/length": length})
            area = length / 2 * 3 * length / 2
            self.assert_close(run.steps["reaction_end_x"], [0.5 * area, area], 1e-6)
            self.assert_close(run.steps["probe_middle_x"][1], 0.001 * length / 2, 1e-6)
        again = self.study(run.folder / "parameters.prm", {"Constants/length": 2})
        self.assert_close(again.steps["reaction_end_x"][1], 3, 1e-6)

    def test_a_script_gets_those_that_it_declares(self):
        for width in (10, 12):
            run = self.study(SLIT, {"Constants/width": width, "Constants/crack": 2})
            self.assert_close(run.steps["reaction_bottom_y"], -width, 1e-4)
            self.assert_close(run.steps["true_crack_length"], 2, 1e-6)

    def test_mistakes(self):
        self.assert_refused(BAR, {"Constants/lenght": 5}, "nothing in the case uses")
        self.assert_refused(SLIT, {"Constants/cracks": 5}, "no constant 'cracks'", "'crack'")
        self.assert_refused(BAR, {"Probe middle/At": "lenght, 0"}, "Did you mean 'length'")
        self.assert_refused(BAR, {"Constants/length": "2 * H"}, "Set it further up")
        self.assert_refused(BAR, {"Constants/t": 1}, "formulas use this name")
        self.assert_refused(BAR, {"Constants/length": "4,5"}, "decimals with a point")
        self.assert_refused(BAR, {"Constants/length": "2 * x"}, "not a finite number")
        self.assert_refused(BAR, {"Mesh/Global refinements": "n / 4"}, "whole number")
        fixed = self.write("fixed.geo", "height = 3;\nRectangle(1) = {0, 0, 0, 1, height};\n")
        self.assert_refused(SLIT, {"Mesh/File": fixed}, "'height' would be ignored")


class Tables(RunTest):
    def ways(self, formula):
        run = self.study(BAR, {PULL: formula, "Loading/Steps": "1 to 4"})
        return run, run.steps["load"], 2 * run.steps["probe_middle_x"]

    def test_a_load_follows_a_file_and_its_peak_between_two_steps(self):
        plain = "0,0\n1.5,0.003\n3,-0.001\n"
        sheet = "Test 7\r\n\r\nTime;Force;Way (mm)\r\n0;5;0\r\n1,5;6;3\r\n3;7;-1\r\n\r\n"
        files = self.write("plain.csv", plain), self.write("a, b.CSV", sheet.encode("utf-16"))
        for formula in (files[0], f"table({files[0]})", f'e * Table("{files[1]}", way)'):
            run, loads, ways = self.ways(formula)
            self.assertEqual(list(loads), [1, 1.5, 2, 3, 4])
            np.testing.assert_allclose(ways, np.interp(loads, [0, 1.5, 3], [0, 3e-3, -1e-3]), 1e-6)
        self.assert_close(self.study(run.folder / "parameters.prm").steps["probe_middle_x"],
                          ways / 2, 1e-6)

    def test_mistakes(self):
        for rows, phrase in (("0,0\n2,1\n1,2\n", "bad.csv:3: t falls"),
                             ("0,0\n1,\n2,1\n", "bad.csv:2: this row lacks"),
                             ("t,a,b\n0,0,0\n1,1,1\n", "Pick the load"),
                             ("0,0\n" * 20001, "limit is 20000")):
            self.assert_refused(BAR, {PULL: f"table({self.write('bad.csv', rows)})"}, phrase)
        self.assert_refused(BAR, {PULL: "table(missing.csv)"}, "missing.csv")
