"""deploy/kubernetes/ without Kubernetes: the manifests agree, and the real programs work with what they say."""
import re
import signal
import subprocess
import tempfile
from pathlib import Path

import yaml
from fleet_kit import DEPLOY, HOSTS, Fleet, main
from site_kit import BUILD, COMMAND, eventually

FILES = {path.name: yaml.safe_load(path.read_text()) for path in (DEPLOY / "kubernetes").iterdir()}
DAEMON_SET, SERVICE = FILES["daemonset.yaml"]["spec"], FILES["service.yaml"]
SERVER_POD, CLIENT_POD = DAEMON_SET["template"]["spec"], FILES["sample-client.yaml"]["spec"]["template"]["spec"]
(SERVER,), (CLIENT,) = SERVER_POD["containers"], CLIENT_POD["containers"]
OPTIONS = dict(argument.split("=", 1) for argument in SERVER["args"])
PORTS = {port["name"]: port["containerPort"] for port in SERVER["ports"]}
DNS_SECONDS = 30


def variables_of(container):
    return {variable["name"]: variable["value"] for variable in container["env"]}


def project(folder, secret, text):
    """Writes a Secret's volume as the kubelet does: links into a folder that an update replaces."""
    (item,), version = secret["items"], Path(tempfile.mkdtemp(prefix="..", dir=folder))
    (version / item["path"]).write_text(text)
    (version / item["path"]).chmod(secret["defaultMode"])
    (folder / "..next").symlink_to(version.name)
    (folder / "..next").rename(folder / "..data")
    if not (folder / item["path"]).is_symlink():
        (folder / item["path"]).symlink_to(f"..data/{item['path']}")


class Volumes:
    """A pod's volumes, in folders that stand for their mount points."""

    def __init__(self, pod, root, token):
        volumes = {volume["name"]: volume for volume in pod["volumes"]}
        self.folders = {}
        for mount in pod["containers"][0]["volumeMounts"]:
            self.folders[mount["mountPath"]] = folder = root / mount["name"]
            folder.mkdir(parents=True)
            if "secret" in volumes[mount["name"]]:
                self.secret = folder, volumes[mount["name"]]["secret"]
        self.set_token(token)

    def set_token(self, path):
        project(*self.secret, Path(path).read_text())

    def place(self, text):
        return re.sub(f"(?:^|(?<==))({'|'.join(self.folders)})", lambda found: str(self.folders[found[1]]), text)


class Manifests(Fleet):
    def start_pods(self, hosts, **variables):
        self.environment["VKFERRY_TOKEN_FILE"] = token = self.token("first")
        self.volumes = Volumes(SERVER_POD, self.folder / "server", token)
        return self.start_hosts([self.volumes.place(argument) for argument in SERVER["args"]], hosts, **variables)

    def publish(self):
        """Gives the Service's name the addresses of all pods, as a headless one has."""
        names = self.folder / "hosts"
        names.write_text("".join(f"{address} {SERVICE['metadata']['name']}\n" for address in HOSTS.values()))
        subprocess.run(["mount", "--bind", names, "/etc/hosts"], check=True)
        self.addCleanup(subprocess.run, ["umount", "/etc/hosts"], check=True)
        self.environment["RESOLV_MULTI"] = "on"
        return variables_of(CLIENT)["VKFERRY_SERVER"]

    def probe(self, daemon):
        return [daemon.get(SERVER[name]["httpGet"]["path"])[0] for name in ("readinessProbe", "livenessProbe")]

    def test_selectors_ports_and_names_agree(self):
        labels = DAEMON_SET["template"]["metadata"]["labels"]
        self.assertEqual(DAEMON_SET["selector"]["matchLabels"], labels)
        self.assertEqual(SERVICE["spec"]["selector"], labels)
        self.assertEqual(SERVICE["spec"]["clusterIP"], "None")
        # Nothing translates a headless Service's ports.
        self.assertEqual({port["targetPort"]: port["port"] for port in SERVICE["spec"]["ports"]}, PORTS)
        self.assertTrue(OPTIONS["--listen"].endswith(f":{PORTS['sessions']}"))
        for name in ("readinessProbe", "livenessProbe"):
            self.assertTrue(OPTIONS["--metrics"].endswith(f":{PORTS[SERVER[name]['httpGet']['port']]}"))
        kustomization = FILES["kustomization.yaml"]
        self.assertEqual({*kustomization["resources"], "kustomization.yaml", "sample-client.yaml"}, set(FILES))
        self.assertEqual([image["name"] for image in kustomization["images"]], [SERVER["image"]])

    def test_the_guide_creates_the_secrets_that_the_pods_mount(self):
        guide = (DEPLOY.parent / "docs/fleets.md").read_text()
        self.assertNotIn("Secret", [manifest["kind"] for manifest in FILES.values()])
        for pod in (SERVER_POD, CLIENT_POD):
            secret, = (volume["secret"] for volume in pod["volumes"] if "secret" in volume)
            self.assertIn(f"secret generic {secret['secretName']} --from-file={secret['items'][0]['key']}=", guide)

    def test_a_pod_leaves_dns_before_it_drains_and_drains_before_it_is_killed(self):
        program, pause = SERVER["lifecycle"]["preStop"]["exec"]["command"]
        self.assertEqual(program, "sleep")
        self.assertGreater(min(int(pause), DAEMON_SET["minReadySeconds"]), DNS_SECONDS)
        self.assertGreater(SERVER_POD["terminationGracePeriodSeconds"], int(pause) + int(OPTIONS["--grace"]))

    def test_the_pods_meet_the_restricted_security_standard(self):
        for pod in (SERVER_POD, CLIENT_POD):
            self.assertTrue(pod["securityContext"]["runAsNonRoot"])
            self.assertEqual(pod["securityContext"]["seccompProfile"], {"type": "RuntimeDefault"})
            self.assertIs(pod["containers"][0]["securityContext"]["allowPrivilegeEscalation"], False)
            self.assertEqual(pod["containers"][0]["securityContext"]["capabilities"], {"drop": ["ALL"]})
            self.assertEqual({key for volume in pod["volumes"] for key in volume}, {"name", "secret", "emptyDir"})

    def test_a_pod_with_only_the_software_device_is_alive_but_not_ready(self):
        self.assertEqual(self.probe(self.start_pods(["gpu1"], **variables_of(SERVER))["gpu1"]), [503, 200])

    def test_the_sample_client_draws_its_picture(self):
        self.start_pods(["gpu2"])
        self.publish()
        volumes = Volumes(CLIENT_POD, self.folder / "client", self.environment["VKFERRY_TOKEN_FILE"])
        command = [volumes.place(word) for word in CLIENT["command"]]
        variables = {name: volumes.place(value) for name, value in variables_of(CLIENT).items()}
        result = self.run_program(*command, PATH=str(BUILD / "bin"), **variables)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertEqual(Path(command[-1]).read_bytes()[:4], b"\x89PNG")

    def test_clients_of_the_services_name_reach_every_pod(self):
        daemons = self.start_pods(HOSTS, VKFERRY_LOG="error")
        server = self.publish()
        # Each pod counts the wrong token, which is much quicker than a session.
        stranger = self.token("stranger")

        def all_were_reached():
            self.run_program(COMMAND, "status", "--server", server, VKFERRY_TOKEN_FILE=stranger)
            return all(daemon.metrics()['refusals_total{reason="token"}'] for daemon in daemons.values())

        eventually(all_were_reached)

    def test_a_pod_follows_its_secret_and_drains_alive(self):
        daemon = self.start_pods(["gpu1"])["gpu1"]
        self.assertEqual(self.probe(daemon), [200, 200])
        self.environment["VKFERRY_TOKEN_FILE"] = token = self.token("second")
        self.volumes.set_token(token)
        daemon.process.send_signal(signal.SIGHUP)
        eventually(lambda: "read 1 token" in daemon.log())

        clients = self.prepare_clients(1, self.publish())
        self.assert_work(clients)
        daemon.process.terminate()
        eventually(lambda: self.probe(daemon) == [503, 200])
        self.assert_work(clients)
        self.dismiss(clients)
        self.assert_exits(daemon)


if __name__ == "__main__":
    main()
