"""report.html, in Chromium."""
import os
import shutil

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from support import ROOT, RunTest, call

NAME = "</script><img src><!--&amp;$title"
SPECIMEN = {
    "Mesh": {"Box": "0, 0 : 20, 20", "Cells": "5, 5"},
    "Material": {
        "Young modulus": 3000,
        "Poisson ratio": 0.3,
        "Critical energy release rate": 0.01,
        "Length scale": 1,
    },
    "Initial cracks": {"Segments": "0, 10 : 6, 10"},
    "Boundary bottom": {"Displacement x": 0, "Displacement y": 0},
    f"Boundary {NAME.replace('/', '')}": {"Where": "y > 19.99", "Displacement y": "t"},
    "Loading": {"Steps": "0.003 to 0.024"},
    "Output": {"Fields every": 1},
}


class Browser(RunTest):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        for option in (
            "--headless",
            "--window-size=1300,1200",
            "--disable-dev-shm-usage",
            "--disable-background-networking",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ):
            options.add_argument(option)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")  # Chromium has none for root
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        cls.browser = webdriver.Chrome(
            service=Service(shutil.which("chromedriver")), options=options
        )
        cls.addClassCleanup(cls.browser.quit)

    def open(self, page):
        """Alone in a folder, as after an email."""
        (self.folder / "sent").mkdir()
        self.browser.get(page.rename(self.folder / "sent" / page.name).as_uri())
        self.addCleanup(lambda: self.assertEqual(self.browser.get_log("browser"), []))
        fetched = self.browser.execute_script("return performance.getEntriesByType('resource')")
        self.assertEqual(fetched, [])

    def element(self, name):
        return self.browser.find_element(By.ID, name)

    def dark_pixels(self):
        return self.browser.execute_script(
            "const pixels = byId('crack').getContext('2d').getImageData(0, 0, 1200, 860).data;"
            "return pixels.filter((red, i) => i % 4 == 0 && red < 60 && pixels[i + 3]).length"
        )

    def drag(self, name, x, y):
        ActionChains(self.browser).drag_and_drop_by_offset(self.element(name), x, y).perform()

    def test_a_plate_with_its_load_its_curves_and_its_crack(self):
        run = self.study(
            SPECIMEN,
            {"Mesh/Adaptive cells per length scale": 1.5},
            output=self.folder / NAME.replace("/", ""),
        )
        self.write("test.csv", "t,force\n0,0\n0.01,20\n0.02,1\n")
        plot = [ROOT / "scripts/fissura-plot", "--report", run.folder, "--measured", "test.csv"]
        self.assert_status(call(*plot, cwd=self.folder), 0, "report.html")
        self.open(run.folder / "report.html")
        self.assertIn(f"t = {run.failure_load:.6g}", self.element("verdict").text)
        self.assertIn(run.warnings[0], self.element("warnings").text)
        self.assertIn(run.choices[0], self.element("choices").text)
        self.assertEqual(self.browser.title, f"{run.folder.name}: Fissura report")
        self.assertEqual(self.browser.find_elements(By.TAG_NAME, "img"), [])
        self.assertIn(run.folder.name, Select(self.element("y")).first_selected_option.text)
        self.assertEqual(len(self.browser.find_elements(By.TAG_NAME, "polyline")), 2)

        whole = self.element("curves").text
        self.drag("curves", 60, -60)
        self.assertNotEqual(self.element("curves").text, whole)
        ActionChains(self.browser).double_click(self.element("curves")).perform()
        self.assertEqual(self.element("curves").text, whole)
        Select(self.element("y")).select_by_visible_text("true_crack_length")
        self.assertIn("20", self.element("curves").text.split())

        broken = self.dark_pixels()
        self.element("slider").send_keys(Keys.HOME)
        self.assertIn(f"Step {run.field_steps[0]},", self.element("moment").text)
        self.assertTrue(0.15 < self.dark_pixels() / broken < 0.5)  # the crack was 6 of 20

    def test_a_solid_turns(self):
        solid = {
            **SPECIMEN,
            "Mesh": {"Box": "0, 0, 0 : 20, 20, 8", "Cells": "5, 5, 2"},
            "Initial cracks": {"Discs": "0, 10.5, 0 : 0, 1, 0 : 6"},
            "Loading": {"Steps": "0.001 to 0.001"},
        }
        self.open(self.study(solid, {"Boundary bottom/Displacement z": 0}, ranks=2).report())
        self.assertIn("No failure load", self.element("verdict").text)
        before = self.dark_pixels()
        self.drag("crack", 0, 120)  # now from above, where the disc shows its face
        self.assertGreater(before, 0)
        self.assertNotAlmostEqual(self.dark_pixels() / before, 1, delta=0.2)
