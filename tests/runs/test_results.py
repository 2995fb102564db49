"""The results folder, the terminal, the pictures and the installed product."""
import fcntl
import os
import pty
import struct
import subprocess
import termios

from matplotlib.image import imread
from PIL import Image

from fissura.folder import Results
from fissura_tools.runs import PROGRAM, ROOT, command, environment
from support import call, PLATE, SMALL, SMALL_SQUARES, TENSION, ParallelTest, RunTest

PLOT = ROOT / "scripts" / "fissura-plot"


class Folder(ParallelTest):
    def test_results_are_replaced_only_when_asked_and_only_ours(self):
        out = self.folder / "out"
        self.assert_status(self.attempt(PLATE, {"Loading/Steps": "1e-4 to 2e-3"}), 0)
        mine = [self.write(name, "mine") for name in ("out/notes.txt", "out/fields/view.pvsm")]
        self.assert_status(self.attempt(PLATE), 2, "--overwrite")
        self.assertEqual(len(Results(out).load), 20)
        self.assert_status(self.attempt(PLATE, {}, "--overwrite"), 0)
        self.assertEqual(
            [file.name for file in (out / "fields").glob("*.vtu")], ["step-000001.vtu"]
        )
        self.assertEqual([file.read_text() for file in mine], ["mine", "mine"])

    def test_log_summary_and_resolved_parameters(self):
        done = self.attempt(TENSION, SMALL)
        run = Results(self.folder / "out")
        self.assertEqual((run.folder / "log.txt").read_text(), done.stdout)
        self.assertNotIn("\x1b", done.stdout)
        self.assertEqual(run.summary["status"], "finished")
        self.assertEqual(run.summary["peak_reactions"]["reaction_top_y"], run.peak[0])
        self.assert_close(
            sum(run.summary["seconds_per_phase"].values()), run.summary["seconds"], 0.05
        )
        self.assert_same_curve(self.solve(run.folder / "parameters.prm"), run, 1e-12)

    def test_a_terminal_gets_a_progress_bar_and_a_batch_log_does_not(self):
        for ranks in (1, 2):
            self.assertRegex(self.shown_on_a_terminal(ranks), r"\[#+\.+\] \d+%, \d+ s left")
        self.assertNotIn("\x1b", self.attempt(PLATE, ranks=2).stdout)

    def shown_on_a_terminal(self, ranks):
        ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
        process = subprocess.Popen(
            command(TENSION, self.folder / f"{ranks}", SMALL, ranks),
            stdout=theirs,
            stdin=subprocess.DEVNULL,
            env=environment(),
        )
        os.close(theirs)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:  # how Linux reports the end
            pass
        os.close(ours)
        self.assertEqual(process.wait(), 0)
        return shown.decode()


class Pictures(RunTest):
    def test_one_run_several_and_a_film(self):
        first, second = self.solve(TENSION, SMALL), self.solve(TENSION, SMALL_SQUARES)
        self.assert_status(call(PLOT, first.folder), 0, f"{first.peak[0]:.6g}", "plot.png")
        right_half = imread(first.folder / "plot.png")[200:600, 700:1100, :3]
        self.assertGreater((right_half.sum(axis=2) < 0.5).mean(), 0.005)  # the crack is dark
        with open(second.folder / "steps.csv", "a") as table:  # as if it were being written
            table.write("25,0.00")
        (second.folder / "summary.json").unlink()
        self.assert_status(call(PLOT, first.folder, second.folder), 0, "run2", "comparison.png")
        self.assert_status(call(PLOT, "--animate", first.folder), 0)
        with Image.open(first.folder / "crack.gif") as film:
            self.assertEqual(film.n_frames, len(first.frame_files))
        self.assert_status(call(PLOT, self.folder), 2, "no steps.csv")


class Installed(RunTest):
    def test_works_outside_the_checkout(self):
        prefix = self.folder / "prefix"
        self.assert_status(call("cmake", "--install", PROGRAM.parent, "--prefix", prefix), 0)
        variables = {"PATH": f"{prefix}/bin:{os.environ['PATH']}", "HOME": str(self.folder)}
        elsewhere = {"cwd": self.folder, "env": variables}
        self.assert_status(
            call(
                "fissura",
                prefix / "share/fissura/prm/tension.prm",
                "--threads",
                "1",
                "--set",
                "Loading/Steps=1e-4 to 1e-4",
                **elsewhere,
            ),
            0,
        )
        self.assert_status(call("fissura-plot", "output/tension", **elsewhere), 0, "14.2")
