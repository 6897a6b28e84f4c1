import re
import unittest
from pathlib import Path

from site_kit import DAEMON, Site

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(Site):
    def test_links_lead_somewhere_and_the_readme_leads_to_every_page(self):
        broken = []
        for page in PAGES:
            for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
                target = page.parent / file if file else page
                if not target.exists() or (anchor and anchor not in anchors(target)):
                    broken.append(f"{page.name}: {file}#{anchor}")
        self.assertEqual(broken, [])
        self.assertEqual([page.name for page in PAGES[1:] if f"(docs/{page.name})" not in prose(PAGES[0])], [])

    def test_every_option_of_the_daemon_is_described(self):
        manual = "".join(page.read_text() for page in PAGES)
        options = re.findall(r"^  (--[a-z-]+)", self.run_program(DAEMON, "--help").stdout, re.MULTILINE)
        self.assertIn("--listen", options)
        self.assertEqual([option for option in options if f"`{option}" not in manual], [])

    def test_the_table_of_metrics_is_the_daemons(self):
        text = self.serve("--listen", self.unix, "--metrics", "127.0.0.1:0").get("/metrics")[1]
        table = (ROOT / "docs/monitoring.md").read_text().split("## Metrics")[1].split("## Logs")[0]
        described = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]*", table, re.MULTILINE)))
        self.assertCountEqual(described, re.findall(r"^# TYPE vkferry_(\w+)", text, re.MULTILINE))


if __name__ == "__main__":
    unittest.main()
