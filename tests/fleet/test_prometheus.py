"""deploy/prometheus/ and the dashboard's queries, in a real Prometheus that scrapes three daemons."""
import itertools
import json
import re
import shutil
import subprocess
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path

import yaml
from fleet_kit import DEPLOY, HOSTS, Fleet, main
from site_kit import PATIENCE, eventually

DASHBOARD = json.loads((DEPLOY / "grafana/vkferry.json").read_text())
RULES = yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"][0]["rules"]
TARGETS = [target for panel in DASHBOARD["panels"] for target in panel["targets"]]
TENANT = 'x"} 1 \\n <b>é</b> {{a}} $instance'
API = "127.0.0.1:9090"


def fetch(path, **parameters):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://{API}/api/v1/{path}?{urllib.parse.urlencode(parameters)}", timeout=PATIENCE) as response:
        return json.load(response)["data"]


def query(expression):
    return fetch("query", query=expression)["result"]


def has_scraped_all_twice():
    try:
        return len(query("count_over_time(vkferry_sessions[5m]) >= 2")) == len(HOSTS)
    except urllib.error.URLError:
        return False


def expand(expression, instance):
    return re.sub(r"\$__(rate_interval|range)", "5m", expression).replace("$instance", instance)


class Monitored(Fleet):
    def promtool(self, *arguments, **options):
        result = subprocess.run(["promtool", *arguments], capture_output=True, text=True, timeout=PATIENCE, **options)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)

    def start_prometheus(self):
        """With the shipped files, but for shorter intervals."""
        configuration = shutil.copytree(DEPLOY / "prometheus", self.folder / "prometheus") / "prometheus.yml"
        configuration.write_text(configuration.read_text().replace("15s", "500ms"))
        self.spawn(["prometheus", f"--config.file={configuration}", f"--web.listen-address={API}",
                    f"--storage.tsdb.path={self.folder}/data", "--log.level=error"])
        eventually(has_scraped_all_twice)

    def check_names(self, exposition):
        for expression in [item["expr"] for item in TARGETS + RULES] + [DASHBOARD["templating"]["list"][1]["query"]]:
            for name in re.findall(r"vkferry_\w+", expression):
                self.assertIn(f"# TYPE {name} ", exposition)
            for reasons in re.findall(r'reason=~"(.*?)"', expression):
                for reason in reasons.split("|"):
                    self.assertIn(f'reason="{reason}"', exposition)

    def check_panels(self):
        for target in TARGETS:
            with self.subTest(target["expr"]):
                series = query(expand(target["expr"], ".*"))
                self.assertTrue(series)
                for label in re.findall(r"{{(\w+)}}", target["legendFormat"]):
                    self.assertIn(label, series[0]["metric"])
                self.assertEqual([s for s in query(expand(target["expr"], "none")) if s["value"][1] != "0"], [])

    def shown(self, title, instance=".*"):
        panel, = (panel for panel in DASHBOARD["panels"] if panel["title"] == title)
        return [(s["metric"], s["value"][1]) for s in query(expand(panel["targets"][0]["expr"], instance))]

    def test_prometheus_scrapes_the_daemons_and_answers_every_query(self):
        self.environment["VKFERRY_TOKEN_FILE"] = token = self.token(TENANT)
        daemons = self.start_hosts(["--listen", "tls://0.0.0.0:7800", "--token-file", token, "--grace", "3600",
                                    "--metrics", "0.0.0.0:9780"])
        self.assert_work(self.prepare_clients(2, f"tls://{HOSTS['gpu1']}:7800"))
        daemons["gpu1"].process.terminate()
        eventually(lambda: daemons["gpu1"].metrics()["draining"])
        self.start_prometheus()

        exposition = daemons["gpu1"].get("/metrics")[1]
        self.promtool("check", "metrics", input=exposition)
        self.check_names(exposition)
        self.check_panels()
        self.assertEqual(self.shown("Sessions by tenant"), [({"tenant": TENANT}, "2")])
        self.assertEqual(self.shown("Hosts in service"), [({}, "2")])
        self.assertEqual(self.shown("Open sessions", f"{HOSTS['gpu2']}:9780"), [({}, "0")])

        self.assertEqual([rule["name"] for rule in fetch("rules")["groups"][0]["rules"]], [r["alert"] for r in RULES])
        eventually(lambda: not any(query(rule["expr"]) for rule in RULES))

    def test_the_configuration_is_valid_and_the_alerts_fire_when_they_should(self):
        self.promtool("check", "config", DEPLOY / "prometheus/prometheus.yml")
        self.promtool("check", "rules", DEPLOY / "prometheus/alerts.yml")
        self.promtool("test", "rules", Path(__file__).with_name("alerts_test.yml"))

    def test_panels_use_the_chosen_data_source_and_do_not_overlap(self):
        panels = DASHBOARD["panels"]
        self.assertEqual([variable["name"] for variable in DASHBOARD["templating"]["list"]], ["datasource", "instance"])
        self.assertEqual({panel["datasource"]["uid"] for panel in panels}, {"${datasource}"})
        self.assertEqual(len({panel["id"] for panel in panels}), len(panels))
        cells = [cell for place in (panel["gridPos"] for panel in panels) for cell in itertools.product(
            range(place["x"], place["x"] + place["w"]), range(place["y"], place["y"] + place["h"]))]
        self.assertEqual(len(set(cells)), len(cells))
        self.assertLess(max(cells)[0], 24)

    def test_a_tenants_name_reaches_legends_alone(self):
        """Grafana would paste a variable into queries, and a text panel or a link into markup."""
        self.assertNotIn("tenant", json.dumps(DASHBOARD["templating"]))
        self.assertNotIn('"links"', json.dumps(DASHBOARD))
        self.assertEqual({panel["type"] for panel in DASHBOARD["panels"]}, {"stat", "state-timeline", "timeseries"})


if __name__ == "__main__":
    main()
