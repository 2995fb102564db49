"""The manual's site, its links and its version."""
import json
import re
import subprocess
from unittest import TestCase
from urllib.parse import urlsplit

from fissura_tools.runs import PROGRAM, ROOT

SITE = ROOT / "build" / "manual"


class Site(TestCase):
    @classmethod
    def setUpClass(cls):
        done = subprocess.run([ROOT / "scripts" / "manual"], capture_output=True, text=True)
        if done.returncode != 0:
            raise AssertionError(done.stdout + done.stderr)

    def test_every_page_is_listed_and_can_be_searched(self):
        index = json.loads((SITE / "search" / "search_index.json").read_text())
        places = {entry["location"] for entry in index["docs"]}
        for page in (ROOT / "doc").glob("*.md"):
            self.assertIn(f"doc/{page.stem}.html", places)
            for listing in ("README.md", "mkdocs.yml"):
                self.assertIn(f"doc/{page.name}", (ROOT / listing).read_text())

    def test_every_link_finds_its_heading(self):
        for page in (SITE / "index.html", *SITE.glob("C*.html"), *SITE.glob("doc/*.html")):
            for link in map(urlsplit, re.findall(r'<a href="([^"]*#[^"]+)"', page.read_text())):
                target = page.parent / link.path if link.path else page
                found = link.scheme or f'id="{link.fragment}"' in target.read_text()
                self.assertTrue(found, f"{page.name}: {link.geturl()}")


class Version(TestCase):
    def test_it_is_that_of_the_newest_section_of_the_changelog_and_rises(self):
        headings = re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text(), re.M)
        versions = [tuple(map(int, heading.split("."))) for heading in headings]
        self.assertEqual(versions, sorted(set(versions), reverse=True))
        printed = subprocess.check_output([PROGRAM, "--version"], text=True)
        self.assertEqual(printed.split()[1], headings[0])
        self.assertIn(f"\nversion: {headings[0]}\n", (ROOT / "CITATION.cff").read_text())
