"""fissura-plot with chosen columns and measured curves."""
import contextlib
import io
import random

import numpy as np

from fissura.plot.command import main
from fissura.columns import measured_curves
from fissura.plot.curves import computed_curves, draw_columns
from fissura.measured import read_measured
from fissura.folder import Results
from support import RunTest

X, Y = [0, 0.25, 1.5], [-2, 1234.5, 987]
SAVED = {
    "plain": ("0,-2\n0.25,1234.5\n1.5,987", None),
    "names": ("u, F\r\n0, -2\r\n0.25, 1234.5\r\n1.5, 987\r\n", ["u", "F"]),
    "comment": ("#u,F\n0,-2\n# paused\n.25,1.2345e3\n\n1.5,987\n", ["u", "F"]),
    "title and units": (
        "Probe 3, trocken\nWeg;Kraft\nµm;N\n0;-2\n0,25;1234,5\n1,5;987\n",
        ["Weg (µm)", "Kraft (N)"],
    ),
    "title with a comma": ("Beam 4, dry\nu,F\n0,-2\n0.25,1234.5\n1.5,987\n", ["u", "F"]),
    "title alone": ("Beam 4\n0,-2\n0.25,1234.5\n1.5,987\n", None),
    "preamble and end": (
        "sep=;\nSize;50;25\nDate;1.2.26\n\nu;F;\n[mm];[N];\n0;-2;\n0,25;1.234,5;\n1,5;987;\nEnd\n",
        ["u (mm)", "F (N)"],
    ),
    "sizes above": ("Width,Span\n50,5000\n\nu,F\n0,-2\n0.25,1234.5\n1.5,987\n", ["u", "F"]),
    "summary below": ("u,F\n0,-2\n0.25,1234.5\n1.5,987\nPeak,Work\n9000,3\n", ["u", "F"]),
    "tabs": ("u\tF\n0,00\t\u22122,0\n0,25\t1\u202f234,5\n1,50\t987,0\n", ["u", "F"]),
    "spaces": ("  u   F\n  0,0  -2,0\n  0,25  1234,5\n  1,5  987,0\n", ["u", "F"]),
    "quoted commas": ('"u","F"\n"0","-2"\n"0,25","1234,5"\n"1,5","987"\n', ["u", "F"]),
    "quoted thousands": ('u,F\n(mm),(N)\n0,-2\n0.25,"1,234.5"\n1.5,987\n', ["u (mm)", "F (N)"]),
    "semicolons and points": ("u;F\r0;-2\r0.25;1234.5\r1.5;987\r", ["u", "F"]),
}


class Curves(RunTest):
    def setUp(self):
        super().setUp()
        self.write("steps.csv", "step,load,reaction_top_y,opening_a\n1,0.1,-4,1\n2,0.2,-6,3\n")

    def plot(self, *words):
        said = io.StringIO()
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            return main([str(self.folder), *map(str, words)]), said.getvalue()

    def test_files_as_people_save_them(self):
        for name, (text, names) in SAVED.items():
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
                if (name, encoding) == ("tabs", "cp1252"):
                    continue
                with self.subTest(name, encoding=encoding):
                    measured = read_measured(self.write("test.csv", text.encode(encoding)))
                    self.assertEqual(list(measured.columns), names or ["column 1", "column 2"])
                    np.testing.assert_array_equal(list(measured.columns.values()), [X, Y])
                    self.assertEqual(measured.passed_over, [])

    def test_columns_factors_and_signs(self):
        file = self.write("m.csv", "Time;Load;CMOD\n;kN;mm\n12:00;0,002;1\n12:01;0,005;2\n")
        measured = measured_curves(read_measured(file), "3", ["load*1000"])
        computed = computed_curves([Results(self.folder)], "opening_a/2", [])
        draw_columns(computed, measured, self.folder / "curve.png")
        np.testing.assert_allclose([measured[0].x.values, measured[0].y.values], [[1, 2], [2, 5]])
        np.testing.assert_allclose(computed[0].x.values, [0.5, 1.5])
        np.testing.assert_allclose(computed[0].y.values, [4, 6])
        self.assertEqual(computed[0].y.label, "-reaction_top_y")

    def test_one_chosen_column_of_two_leaves_the_other(self):
        for force, way in (("F", "u"), ("Load", "Load point displacement")):
            measured = read_measured(self.write("m.csv", f"{force},{way}\n5,1\n7,2\n"))
            for x, ys in ((way, []), ("2", []), (None, [force.lower()])):
                (curve,) = measured_curves(measured, x, ys)
                self.assertEqual((curve.x.label, curve.y.label), (way, force))

    def test_damaged_files_give_columns_or_a_message(self):
        chance = random.Random(33)
        for trial in range(1000):
            text = list(chance.choice(list(SAVED.values()))[0])
            for _ in range(chance.randint(1, 4)):
                text[chance.randrange(len(text))] = chance.choice(["", *'0,;.\n"# e-\tF'])
            file = self.write("m.csv", "".join(text))
            try:
                self.assertGreaterEqual(len(read_measured(file).columns), 2, text)
            except ValueError as error:
                self.assertIn(str(file), str(error), text)

    def test_the_command(self):
        file = self.write("m.csv", "u,F\nn/a,2\n0.1,3\n0.15,oops\n0.2,7\n0.3,(5)\n")
        status, said = self.plot("-x", "opening_a", "-y", "reaction_top_y", "--measured", file)
        self.assertEqual(status, 0, said)
        self.assertIn("m.csv:2 is no row of data. Left out: 3", said)
        self.assertIn("Peak of m, F: 7 at 0.2", said)
        self.assertEqual((self.folder / "curve.png").read_bytes()[1:4], b"PNG")

    def test_errors_name_the_cure(self):
        for words, phrase in (
            (["-y", "force"], "no column 'force'. Choose from 'step', 'load'"),
            (["--measured", self.write("a.csv", "t,u,F\n1,2,3\n")], "Choose with --measured-x"),
            (["--measured", self.write("b.csv", "u;F\n1 mm;2 N\n")], "no rows of two numbers"),
            (["--measured", self.write("c.csv", "")], "no rows of two numbers"),
            (["--measured", self.write("d.xlsx", b"PK\3\4\0\0")], "Save the sheet as CSV"),
            (["--measured", self.write("e.csv", "0,5;1\n0,6;2,5,1\n")], "e.csv:2: this line"),
            (["--measured", self.write("f.csv", "a,b\n1,2\nu,F\n3,4\n")], "line 2 and from line 4"),
            (["--measured", self.folder / "none.csv"], "none.csv"),
        ):
            with self.subTest(phrase):
                status, said = self.plot(*words)
                self.assertEqual(status, 1, said)
                self.assertIn(phrase, said)
