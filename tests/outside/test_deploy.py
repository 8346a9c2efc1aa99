"""`lineshaft deploy`, read by other people's tools: PyYAML, kubernetes-validate and Kustomize."""

import base64
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from running import free_port

LINES = sorted(path.parent for path in (Path(__file__).resolve().parents[2] / "lines").glob("*/line.toml"))
# The strictest of Kubernetes' rules for names, which is that of a Service.
NAME = re.compile(r"[a-z]([-a-z0-9]{0,61}[a-z0-9])?")
KEY = re.compile(r"[-._a-zA-Z0-9]{1,253}")
SECTIONS = ["unwind", "lead", "pull", "rewind"]


@pytest.fixture
def deploy(binary):
    def deploy(*arguments, status=0):
        result = subprocess.run([binary, "deploy", *arguments], capture_output=True, encoding="utf-8", check=False)
        assert result.returncode == status, result.stderr
        assert status == 0 or result.stdout == ""
        return result.stderr if status else result.stdout

    return deploy


@pytest.fixture
def starter(root):
    return root / "lines/starter/line.toml"


@pytest.fixture
def renamed(starter, tmp_path):
    """Writes the starter line under other names."""

    def renamed(line, sections=SECTIONS, ending=""):
        names = iter([line, *sections])
        text = re.sub(r'(?m)^name = ".*"', lambda _: f"name = '{next(names)}'", starter.read_text())
        (tmp_path / "line.toml").write_text(text + ending, encoding="utf-8")
        return tmp_path / "line.toml"

    return renamed


def objects(text, *kinds):
    return [item for item in yaml.safe_load_all(text) if not kinds or item["kind"] in kinds]


def pods(text):
    return {item["metadata"]["name"]: item["spec"]["template"] for item in objects(text, "Deployment", "Job")}


def arguments_of(pod):
    return pod["spec"]["containers"][0]["args"]


def sources(pod, kind):
    return [volume[kind] for volume in pod["spec"]["volumes"] if kind in volume]


def selects(selector, pod):
    labels = pod["metadata"]["labels"]
    expressions = selector.get("matchExpressions", [])
    return selector["matchLabels"].items() <= labels.items() and all(
        (labels.get(each["key"]) in each["values"]) == (each["operator"] == "In") for each in expressions
    )


def validate(text, folder):
    """The schema, and then the rules that it does not hold."""
    (folder / "all.yaml").write_text(text, encoding="utf-8")
    tool = Path(sys.executable).with_name("kubernetes-validate")
    result = subprocess.run([tool, "--strict", folder / "all.yaml"], capture_output=True, text=True, check=False)
    everything, templates = objects(text), pods(text)
    assert result.returncode == 0 and result.stdout.count(" passed for ") == len(everything), result.stdout
    names = [(item["kind"], item["metadata"]["name"]) for item in everything]
    assert len(set(names)) == len(names)
    for item in everything:
        assert all(map(NAME.fullmatch, [item["metadata"]["name"], *item["metadata"]["labels"].values()]))
        assert all(map(KEY.fullmatch, item.get("data", {})))
    for service in objects(text, "Service"):
        chosen = [name for name, pod in templates.items() if selects({"matchLabels": service["spec"]["selector"]}, pod)]
        assert chosen == [service["metadata"]["name"].removesuffix("-bus").replace("-bus-", "-node-")]
    for pod in templates.values():
        assert all(("ConfigMap", source["name"]) in names for source in sources(pod, "configMap"))
        claims = sources(pod, "persistentVolumeClaim")
        assert all(("PersistentVolumeClaim", source["claimName"]) in names for source in claims)
        routers = re.findall(r"--router=(\S+):7447", " ".join(arguments_of(pod)))
        assert arguments_of(pod)[0] == "router" or ("Service", routers[0]) in names


def unpack(text, folder):
    """The ConfigMap as a pod sees it."""
    folder.mkdir()
    for key, content in objects(text, "ConfigMap")[0]["data"].items():
        (folder / key).write_text(content, encoding="utf-8")
    return folder


def check(binary, line):
    report = subprocess.run([binary, "check", line], capture_output=True, check=True).stdout
    return report.replace(bytes(line), b"LINE")


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.name)
@pytest.mark.parametrize("mode", ["secure", "insecure", "test"])
def test_each_example_gives_valid_manifests_that_hold_its_files(deploy, binary, tmp_path, line, mode):
    scenarios = sorted(line.glob("scenarios/*.toml"))
    options = {"secure": [], "insecure": ["--insecure"], "test": ["--test", *scenarios]}[mode]
    text = deploy(line / "line.toml", *options)
    validate(text, tmp_path)
    assert check(binary, unpack(text, tmp_path / "files") / "line.toml") == check(binary, line / "line.toml")


def test_each_part_has_one_restricted_pod(deploy, starter):
    text = deploy(starter, "--image", "registry.example.com/a/b:1", "--namespace", "123")
    parts = ["router", "supervisor", *(f"node-{name}" for name in SECTIONS), "plant"]
    assert list(pods(text)) == [f"starter-{part}" for part in parts]
    assert {item["metadata"]["namespace"] for item in objects(text)} == {"123"}
    for item in objects(text, "Deployment"):
        assert (item["spec"]["replicas"], item["spec"]["strategy"]) == (1, {"type": "Recreate"})
    for name, pod in pods(text).items():
        [container] = pod["spec"]["containers"]
        assert container["image"] == "registry.example.com/a/b:1"
        assert pod["spec"]["securityContext"]["runAsNonRoot"] and container["securityContext"]["readOnlyRootFilesystem"]
        assert bool(sources(pod, "persistentVolumeClaim")) == (name == "starter-supervisor")
        assert "ports" not in container, "podman would publish them on its host"
        assert "--insecure" not in container["args"]
        probes = [key for key in container if key.endswith("Probe")]
        assert probes == ([] if name == "starter-plant" else ["startupProbe"])


def test_policies_let_the_line_reach_its_router_and_only_clients_reach_grpc(deploy, starter):
    text = deploy(starter)
    line, policies = pods(text), objects(text, "NetworkPolicy")
    router = line["starter-router"]
    client = {"metadata": {"labels": {"lineshaft/client-of": "starter"}}}
    stranger = pods(deploy(starter.parents[1] / "rewinder/line.toml"))["rewinder-node-pull"]

    def allows(pod, direction, peer, port):
        [policy] = [each["spec"] for each in policies if selects(each["spec"]["podSelector"], pod)]
        assert policy["policyTypes"] == ["Ingress", "Egress"]
        return any(
            port in [each["port"] for each in rule["ports"]]
            and any(selects(each["podSelector"], peer) for each in rule.get("from", rule.get("to")))
            for rule in policy.get(direction, [])
        )

    for pod in (pod for pod in line.values() if pod is not router):
        assert allows(pod, "egress", router, 7447) and allows(router, "ingress", pod, 7447)
        assert allows(pod, "ingress", client, 50051) and not allows(pod, "ingress", stranger, 50051)
    assert not allows(router, "ingress", client, 7447) and not allows(router, "ingress", stranger, 7447)


BUSES = """
[[listen]]
node = "line"
protocol = "modbus"
address = "0.0.0.0"
clients = ["10.0.1.0/24"]

[[listen]]
node = "pull"
protocol = "ethernet-ip"
address = "0.0.0.0"

[[exchange]]
name = "report"
producer = "lead"
signals = ["speed"]
egd = { producer_id = "10.0.0.3", exchange_id = 1, address = "10.0.1.5" }
"""


def test_fieldbuses_get_services_and_policies_of_their_own(deploy, renamed, tmp_path):
    text = deploy(renamed("mill", ending=BUSES))
    validate(text, tmp_path)
    specs = {(item["kind"], item["metadata"]["name"]): item.get("spec") for item in objects(text)}

    def ports(name):
        return [(each["protocol"], each["port"]) for each in specs["Service", name]["ports"]]

    assert ports("mill-supervisor-bus") == [("TCP", 502)]
    assert ports("mill-bus-pull") == [("TCP", 44818), ("UDP", 44818), ("UDP", 2222)]
    assert ("Service", "mill-bus-lead") not in specs
    assert specs["NetworkPolicy", "mill-supervisor-bus"]["ingress"] == [
        {"from": [{"ipBlock": {"cidr": "10.0.1.0/24"}}], "ports": [{"port": 502, "protocol": "TCP"}]}
    ]
    assert specs["NetworkPolicy", "mill-bus-lead"]["egress"] == [
        {"to": [{"ipBlock": {"cidr": "10.0.1.5/32"}}], "ports": [{"port": 18246, "protocol": "UDP"}]}
    ]
    pull, clients = specs["NetworkPolicy", "mill-bus-pull"], {"matchLabels": {"lineshaft/client-of": "mill"}}
    peers = [rule["from"] for rule in pull["ingress"]] + [rule["to"] for rule in pull["egress"]]
    assert peers == [[{"podSelector": clients}]] * 4
    before = pods(text)
    assert [name for name, pod in before.items() if "sysctls" in pod["spec"]["securityContext"]] == ["mill-supervisor"]
    after = pods(deploy(renamed("mill", ending=BUSES.replace("10.0.1.0/24", "10.0.2.0/24"))))
    assert [name for name in before if before[name] != after[name]] == ["mill-supervisor"]


def test_a_fieldbus_that_no_service_can_reach_is_pointed_out(deploy, binary, renamed):
    line = renamed("mill", ending=BUSES.replace("0.0.0.0", "127.0.0.1", 1))
    result = subprocess.run([binary, "deploy", line], capture_output=True, text=True, check=True)
    assert "line: no Service can reach modbus on 127.0.0.1:502" in result.stderr
    assert "mill-supervisor-bus" not in result.stdout
    assert "gRPC" in deploy(renamed("mill", ending=BUSES.replace("0.0.0.0", "0.0.0.0:50051", 1)), status=2)


def test_a_pod_mounts_only_its_own_credentials(deploy, starter):
    mounted = {
        name: {item["path"] for item in sources(pod, "secret")[0]["items"]}
        for name, pod in pods(deploy(starter)).items()
    }
    assert mounted["starter-router"] == {"ca.pem", "router.pem", "router.key"}
    assert mounted["starter-plant"] == {"ca.pem", "plant.pem", "plant.key"}
    assert mounted["starter-supervisor"] == {"ca.pem", "line.pem", "line.key", "tokens.toml"}
    assert mounted["starter-node-pull"] == {"ca.pem", "pull.pem", "pull.key", "tokens.toml"}


@pytest.mark.parametrize("name", ["router", "Client", "ca"])
def test_a_node_never_gets_the_key_of_its_namesake(deploy, renamed, name):
    pod = pods(deploy(renamed("mill", [name, *SECTIONS[1:]])))[f"mill-node-{name.lower()}"]
    mounted = [item["path"] for item in sources(pod, "secret")[0]["items"]]
    assert mounted == ["ca.pem", f"{name}.node.pem", f"{name}.node.key", "tokens.toml"]


def test_the_printed_commands_and_the_secret_give_each_pod_its_files(deploy, renamed, tmp_path):
    sections = ["Züg", "Zäg", "node", "巻取"]
    line = renamed("mill", sections)
    folder = tmp_path / "credentials"
    folder.mkdir()
    pairs = [f"{name}.{kind}" for name in ["router", "line", "plant", "client", *sections] for kind in ["pem", "key"]]
    for file in ["ca.pem", "tokens.toml", "engineer.token", *pairs]:
        (folder / file).write_bytes(file.encode())
    text = deploy(line, "--credentials", folder)
    validate(text, tmp_path)
    held = {key: base64.b64decode(value).decode() for key, value in objects(text, "Secret")[0]["data"].items()}
    assert held == {
        item["key"]: item["path"] for pod in pods(text).values() for item in sources(pod, "secret")[0]["items"]
    }
    assert not {"client.key", "engineer.token"} & set(held.values())

    heading = deploy(line).split("\n---\n")[0]
    make, store = map(shlex.split, re.sub(r"(?m)^# ", "", heading).replace("\\\n", "").splitlines()[2:])
    assert make[:4] == ["lineshaft", "credentials", str(line), "mill-credentials"]
    assert make[5::2] == [service["metadata"]["name"] for service in objects(text, "Service")]
    assert store[:5] == ["kubectl", "create", "secret", "generic", "mill-credentials"]
    assert set(store[5:]) == {f"--from-file={key}=mill-credentials/{file}" for key, file in held.items()}

    (folder / "node.key").unlink()
    assert "node.key" in deploy(line, "--credentials", folder, status=2)


def test_each_pod_has_all_that_it_needs_to_pass_a_scenario_over_tls(deploy, binary, renamed, tmp_path):
    """Each pod becomes a process on loopback, with its own arguments, environment and files."""
    line, scenario, keys = renamed("mill", ["router", "ca", "Züg", "on"]), tmp_path / "short.toml", tmp_path / "keys"
    scenario.write_text('duration = "0.5 s"\nexpect = [{ signal = "line.state", at = "0.5 s", is = "off" }]')
    subprocess.run([binary, "credentials", line, keys], check=True)
    text = deploy(line, "--credentials", keys, "--test", scenario)
    [secret] = objects(text, "Secret")
    port = free_port()
    files, processes = unpack(text, tmp_path / "files"), []
    try:
        for name, pod in pods(text).items():
            own = tmp_path / name
            own.mkdir()
            for item in sources(pod, "secret")[0]["items"]:
                (own / item["path"]).write_bytes(base64.b64decode(secret["data"][item["key"]]))
            [container] = pod["spec"]["containers"]
            folders = {"files": files, "credentials": own, "state": own}
            here = {mount["mountPath"]: str(folders[mount["name"]]) for mount in container["volumeMounts"]}
            here["0.0.0.0:50051"] = "127.0.0.1:0"
            here["0.0.0.0:7447"] = here["mill-router:7447"] = f"127.0.0.1:{port}"
            words = [
                re.sub("|".join(here), lambda found, here=here: here[found[0]], word) for word in container["args"]
            ]
            env = {each["name"]: here.get(each["value"], each["value"]) for each in container["env"]}
            processes.append(subprocess.Popen([binary, *words], env=env))
        assert processes[-1].wait(timeout=180) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_insecure_leaves_credentials_out(deploy, starter):
    for pod in pods(deploy(starter, "--insecure")).values():
        [container] = pod["spec"]["containers"]
        assert not sources(pod, "secret") and "LINESHAFT_CREDENTIALS" not in str(container["env"])
        assert ("--insecure" in container["args"]) == (container["args"][0] != "plant")


def test_a_job_takes_the_place_of_the_plant(deploy, root, starter, tmp_path):
    scenarios = [root / "lines/starter/scenarios/start-run-stop.toml", tmp_path / "start-run-stop.toml"]
    scenarios[1].write_text('duration = "1 s"\nexpect = [{ signal = "line.state", at = "1 s", is = "off" }]')
    text = deploy(starter, "--test", *scenarios)
    [job] = objects(text, "Job")
    assert "starter-plant" not in pods(text)
    assert (job["spec"]["backoffLimit"], job["spec"]["template"]["spec"]["restartPolicy"]) == (0, "Never")
    command, *paths, router = arguments_of(job["spec"]["template"])
    assert (command, router) == ("test", "--router=starter-router:7447")
    files = objects(text, "ConfigMap")[0]["data"]
    assert [files[Path(path).name] for path in paths] == [path.read_text() for path in [starter, *scenarios]]


@pytest.mark.parametrize(
    ("line", "sections", "ending"),
    [
        ("no", ["on", "1_000", "null", "0x1F"], "# ---\n\t\n# a: {b} \\ \n\n\n"),
        ('PM 3: "$(x)" #\u2028---', ["Züg", "Zäg", "z-g-2", "巻取"], "# \u2028--- \u0085 \ufeff 🧻"),
        ("9" * 300, ["a" * 47 + "1", "a" * 47 + "2", "supervisor", "2024-01-01"], "#\t---\n"),
        ("抄紙機", ["test", "files", "state", "1e3"], ""),
    ],
    ids=["yaml-words", "unicode", "long", "our-words"],
)
def test_awkward_names_become_valid_and_text_stays_text(deploy, renamed, tmp_path, line, sections, ending):
    path = renamed(line, sections, ending)
    text = deploy(path)
    validate(text, tmp_path)
    assert objects(text, "ConfigMap")[0]["data"] == {"line.toml": path.read_text(encoding="utf-8")}
    assert [words[2] for words in map(arguments_of, pods(text).values()) if words[0] == "node"] == sections


def test_lines_with_like_names_share_no_object(deploy, renamed):
    names = [name for line in ["pm-3", "PM 3", "pm_3"] for name in pods(deploy(renamed(line)))]
    assert len(set(names)) == len(names)


@pytest.mark.parametrize("place", ["../shared/Tä per.TOML", "apps/line.toml", "{folder}/elsewhere.toml"])
def test_applications_are_found_wherever_they_lay(deploy, binary, root, tmp_path, place):
    place = place.format(folder=tmp_path)
    line = tmp_path / "mill/coater.toml"
    line.parent.mkdir()
    line.write_text((root / "lines/coater/line.toml").read_text().replace('"taper.toml"', f"'{place}'"), "utf-16")
    application = (line.parent / place).resolve()
    application.parent.mkdir(exist_ok=True)
    shutil.copy(root / "lines/coater/taper.toml", application)
    text, expected = deploy(line), check(binary, line)
    application.unlink()
    assert check(binary, unpack(text, tmp_path / "files") / "line.toml") == expected


def test_pods_are_replaced_only_when_the_line_means_something_else(deploy, renamed):
    before = pods(deploy(renamed("mill")))
    line = renamed("mill", ending="# A remark.\n")
    assert pods(deploy(line)) == before
    line.write_text(line.read_text().replace('"200 N"', '"210 N"'))
    assert [name for name, pod in pods(deploy(line)).items() if pod == before[name]] == ["mill-router"]


def test_bad_input_is_refused(deploy, starter, renamed, tmp_path):
    assert "--namespace" in deploy(starter, "--namespace", "Mill 3", status=2)
    assert "--image" in deploy(starter, "--image", "", status=2)
    assert "--insecure" in deploy(starter, "--insecure", "--credentials", tmp_path, status=2)
    assert "absent.toml" in deploy(starter, "--test", "absent.toml", status=2)
    assert "ConfigMap" in deploy(renamed("mill", ending="#" * 2**20), status=2)


@pytest.mark.parametrize("with_job", [False, True])
def test_kustomize_builds_the_example(deploy, root, starter, tmp_path, with_job):
    folder = shutil.copytree(root / "deploy/example", tmp_path / "example")
    options = ["--test", starter.parent / "scenarios/start-run-stop.toml"] if with_job else []
    original = deploy(starter, *options)
    (folder / "line.yaml").write_text(original, encoding="utf-8")
    text = subprocess.run(["kubectl", "kustomize", folder], capture_output=True, encoding="utf-8", check=True).stdout
    validate(text, tmp_path)
    assert objects(text, "ConfigMap")[0]["data"] == objects(original, "ConfigMap")[0]["data"]
    assert {item["metadata"]["namespace"] for item in objects(text)} == {"mill"}
    assert objects(text, "PersistentVolumeClaim")[0]["spec"]["storageClassName"] == "block"
    for pod in pods(text).values():
        assert pod["spec"]["containers"][0]["image"].startswith("registry.example.com/mill/lineshaft:")
        assert pod["spec"]["nodeSelector"] == {"example.com/area": "machine-room"}
