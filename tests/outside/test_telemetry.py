"""Logs, traces and metrics, as an OTLP receiver built from `opentelemetry-proto` sees them."""

import contextlib
import json
import os
import secrets
import signal
import socket
import subprocess
import time
import tomllib
import types
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from opentelemetry.proto.collector.metrics.v1 import metrics_service_pb2, metrics_service_pb2_grpc
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2, trace_service_pb2_grpc
from opentelemetry.proto.trace.v1.trace_pb2 import Status
from running import PATIENCE, open_channel, until

CYCLE = 1 / 120
DRIVES = ["unwind", "lead", "pull", "rewind"]
BRISK = {"OTEL_BSP_SCHEDULE_DELAY": "100", "OTEL_METRIC_EXPORT_INTERVAL": "250"}


def attributes(owner):
    return {pair.key: getattr(pair.value, pair.value.WhichOneof("value")) for pair in owner.attributes}


class Receiver:
    """Keeps every span, and the latest point of every series, each with its resource."""

    def __init__(self):
        self.spans, self.series = [], {}
        self.server = grpc.server(ThreadPoolExecutor(2))
        traces, metrics = (types.SimpleNamespace(Export=take) for take in (self.take_spans, self.take_metrics))
        trace_service_pb2_grpc.add_TraceServiceServicer_to_server(traces, self.server)
        metrics_service_pb2_grpc.add_MetricsServiceServicer_to_server(metrics, self.server)
        self.endpoint = f"http://127.0.0.1:{self.server.add_insecure_port('127.0.0.1:0')}"
        self.server.start()

    def take_spans(self, request, _):
        for batch in request.resource_spans:
            self.spans += [(span, attributes(batch.resource)) for scope in batch.scope_spans for span in scope.spans]
        return trace_service_pb2.ExportTraceServiceResponse()

    def take_metrics(self, request, _):
        for batch in request.resource_metrics:
            resource = attributes(batch.resource)
            for metric in (metric for scope in batch.scope_metrics for metric in scope.metrics):
                for point in getattr(metric, metric.WhichOneof("data")).data_points:
                    labels = frozenset(attributes(point).items())
                    self.series[metric.name, labels, resource["service.instance.id"]] = point, resource
        return metrics_service_pb2.ExportMetricsServiceResponse()

    def points(self, name, **labels):
        wanted = {(f"lineshaft.{key}", value) for key, value in labels.items()}
        return [point for key, (point, _) in self.series.copy().items() if key[0] == name and wanted <= key[1]]

    def point(self, name, **labels):
        (point,) = until(lambda: self.points(name, **labels))
        return point

    def trace(self, call, names):
        """The spans of `call` by name, once all of `names` have come."""

        def arrived():
            spans = {span.name: span for span, _ in self.spans if span.trace_id == call.trace_id}
            return spans if set(names) <= set(spans) else None

        return until(arrived)


class Call:
    """A caller's own span."""

    def __init__(self, flags="01"):
        self.trace_id, self.span_id = secrets.token_bytes(16), secrets.token_bytes(8)
        self.metadata = [("traceparent", f"00-{self.trace_id.hex()}-{self.span_id.hex()}-{flags}")]


class Process:
    """`lineshaft` with its output in files, and no telemetry settings but those given."""

    def __init__(self, command, env, stem):
        self.out, self.err = stem.with_suffix(".out"), stem.with_suffix(".err")
        ours = ("OTEL_", "RUST_LOG", "LINESHAFT_LOG")
        env = {name: value for name, value in os.environ.items() if not name.startswith(ours)} | env
        with self.out.open("w") as out, self.err.open("w") as err:
            self.child = subprocess.Popen(command, stdout=out, stderr=err, env=env)

    def announced(self, words="gRPC is on "):
        def address():
            assert self.child.poll() is None, self.err.read_text()
            return next((line.split()[-1] for line in self.out.read_text().splitlines() if words in line), None)

        return until(address)

    def interrupt(self):
        self.child.send_signal(signal.SIGINT)
        assert self.child.wait(PATIENCE) == 0

    def log(self):
        return [json.loads(line) for line in self.err.read_text().splitlines()]


@pytest.fixture
def receiver():
    receiver = Receiver()
    yield receiver
    receiver.server.stop(0)


@pytest.fixture
def mill(api, binary, root, tmp_path):
    """Starts processes of the starter line, and connects to them."""
    line, state = root / "lines/starter/line.toml", ["--state", tmp_path / "state", "--grpc", "127.0.0.1:0"]
    with contextlib.ExitStack() as stack:

        def launch(*arguments, env=None):
            process = Process([binary, *map(str, arguments)], env or {}, tmp_path / secrets.token_hex(4))
            stack.callback(process.child.wait)
            stack.callback(process.child.kill)
            return process

        def connect(process):
            return api.Stub(stack.enter_context(open_channel(process.announced())))

        def whole(*arguments, env=None):
            process = launch("run", line, *state, *arguments, env=env)
            return process, connect(process)

        def apart(env):
            router = launch("router", "--listen", "127.0.0.1:0", env=env)
            joining = [line, "--router", router.announced("The router is on ")]
            processes = {name: launch("node", *joining, name, env=env) for name in DRIVES}
            processes["line"] = launch("supervisor", *joining, *state, env=env)
            processes["plant"] = launch("plant", *joining, env=env)
            stub = connect(processes["line"])

            def acquainted():
                nodes = stub.GetStatus(api.pb.GetStatusRequest()).nodes
                return all(node.links and all(link.ok for link in node.links) for node in nodes)

            until(acquainted)
            return processes, stub

        yield types.SimpleNamespace(launch=launch, connect=connect, whole=whole, apart=apart)


def setting(pb, name, number):
    return pb.SetRequest(assignments=[pb.Assignment(name=name, number=number)])


def follow_to_the_drives(receiver, call, method, verb):
    """Checks the chain of parents from the caller to every drive."""
    rpc, actor = f"lineshaft.v1.Line/{method}", f"line {verb}"
    orders = [f"{drive} orders" for drive in DRIVES]
    spans = receiver.trace(call, [rpc, actor, *orders])
    assert spans[rpc].parent_span_id == call.span_id
    assert spans[actor].parent_span_id == spans[rpc].span_id
    assert {spans[name].parent_span_id for name in orders} == {spans[actor].span_id}
    return spans


def test_traces_and_metrics_of_separate_processes(api, mill, receiver):
    pb = api.pb
    processes, line = mill.apart(BRISK | {"OTEL_EXPORTER_OTLP_ENDPOINT": receiver.endpoint, "LINESHAFT_LOG": "json"})
    write, command, relayed = Call(), Call(), Call()
    line.Set(setting(pb, "line.speed_setpoint", 1.0), metadata=write.metadata)
    follow_to_the_drives(receiver, write, "Set", "write")
    line.Command(pb.CommandRequest(name="run"), metadata=command.metadata)
    spans = follow_to_the_drives(receiver, command, "Command", "command")
    assert attributes(spans["line command"]) == {"lineshaft.node": "line", "lineshaft.command": "run"}
    # A drive's own service hands a write to the supervisor, which hands it back to the drive.
    mill.connect(processes["pull"]).Set(setting(pb, "pull.tension_setpoint", 260), metadata=relayed.metadata)
    receiver.trace(relayed, ["lineshaft.v1.Line/Set", "pull check", "pull write"])

    for node in ["line", "lead"]:
        until(lambda node=node: receiver.point("lineshaft.speed", node=node).as_double == pytest.approx(1, rel=0.01))
    until(lambda: receiver.point("lineshaft.tension", node="pull").as_double == pytest.approx(260, rel=0.02))
    assert receiver.point("lineshaft.tension.setpoint", node="pull").as_double == 260
    assert not receiver.points("lineshaft.tension", node="lead")
    until(lambda: receiver.point("lineshaft.state", node="line", state="running").as_int == 1)
    assert receiver.point("lineshaft.state", node="line", state="off").as_int == 0
    for node in processes:
        for name in ["lineshaft.scan.duration", "lineshaft.scan.lateness"]:
            times = receiver.point(name, node=node)
            assert times.count > 120 and times.sum > 0
            assert times.explicit_bounds[0] < CYCLE / 100 and times.explicit_bounds[-1] > CYCLE
        assert receiver.point("lineshaft.scan.overruns", node=node).as_int >= 0
    age = receiver.point("lineshaft.frame.age", node="pull", producer="line", exchange="orders")
    assert age.min == pytest.approx(CYCLE) and age.bucket_counts[0] > age.count / 2
    assert not any(point.as_int for point in receiver.points("lineshaft.faults"))

    # A drive that freezes overruns, misses frames, and trips the line.
    lost = receiver.point("lineshaft.frame.lost", node="pull", producer="line").as_int
    overruns = receiver.point("lineshaft.scan.overruns", node="plant").as_int
    processes["pull"].child.send_signal(signal.SIGSTOP)
    until(lambda: receiver.point("lineshaft.faults", node="line", fault="drive-lost").as_int == 1)
    processes["pull"].child.send_signal(signal.SIGCONT)
    until(lambda: receiver.point("lineshaft.frame.lost", node="pull", producer="line").as_int > lost)
    until(lambda: receiver.point("lineshaft.scan.overruns", node="plant").as_int > overruns)
    until(lambda: max(age.max for age in receiver.points("lineshaft.frame.age", producer="pull")) > 0.1)

    for process in processes.values():
        process.interrupt()
        assert all("level" in entry for entry in process.log())
    # After all those scans and polls there are still only these spans, once each.
    assert len(receiver.spans) == (3 + len(DRIVES)) + (2 + len(DRIVES)) + 3
    origins = {resource["service.instance.id"] for span, resource in receiver.spans if span.name.endswith("orders")}
    assert len(origins) == len(DRIVES)
    services = {resource["service.name"] for _, resource in receiver.series.copy().values()}
    assert services == {f"lineshaft-{command}" for command in ["router", "supervisor", "node", "plant"]}


def test_traces_within_one_process(api, mill, receiver):
    pb = api.pb
    named = {"OTEL_SERVICE_NAME": "pm4", "OTEL_RESOURCE_ATTRIBUTES": "mill=north,service.instance.id=a"}
    process, line = mill.whole(env=BRISK | named | {"OTEL_EXPORTER_OTLP_TRACES_ENDPOINT": receiver.endpoint})
    refused, unsampled, first, second = Call(), Call(flags="00"), Call(), Call()
    with pytest.raises(grpc.RpcError) as refusal:
        line.Command(pb.CommandRequest(name="hold"), metadata=refused.metadata)
    for call in [unsampled, first, second]:
        line.Set(setting(pb, "line.speed_setpoint", 1.0), metadata=call.metadata)
    line.Command(pb.CommandRequest(name="reset"), metadata=[("traceparent", "nonsense")])
    for call in [first, second]:
        follow_to_the_drives(receiver, call, "Set", "write")
    until(lambda: sum(span.name.endswith("orders") for span, _ in receiver.spans) == 3 * len(DRIVES))
    process.interrupt()

    spans = receiver.trace(refused, [])
    assert set(spans) == {"lineshaft.v1.Line/Command", "line command"}
    for span in spans.values():
        assert (span.status.code, span.status.message) == (Status.STATUS_CODE_ERROR, refusal.value.details())
    assert [span.name for span, _ in receiver.spans if not span.parent_span_id] == ["lineshaft.v1.Line/Command"]
    assert all(span.trace_id != unsampled.trace_id for span, _ in receiver.spans)
    for _, resource in receiver.spans:
        assert (resource["service.name"], resource["mill"], resource["service.instance.id"]) == ("pm4", "north", "a")
    assert not receiver.series


def test_every_section_but_the_master_has_a_tension(mill, receiver, root, tmp_path):
    file = root / "lines/laminator/line.toml"
    env = BRISK | {"OTEL_EXPORTER_OTLP_METRICS_ENDPOINT": receiver.endpoint}
    process = mill.launch("run", file, "--state", tmp_path / "state", "--grpc", "127.0.0.1:0", env=env)
    process.announced()
    process.interrupt()
    sections = tomllib.loads(file.read_text())["section"]
    for metric in ["lineshaft.tension", "lineshaft.tension.setpoint"]:
        reporting = {attributes(point)["lineshaft.node"] for point in receiver.points(metric)}
        assert reporting == {section["name"] for section in sections if section["control"] != "master"}


def test_what_is_left_is_sent_at_the_end(api, mill, receiver):
    seldom = {"OTEL_BSP_SCHEDULE_DELAY": "600000", "OTEL_METRIC_EXPORT_INTERVAL": "600000"}
    process, line = mill.whole(env=seldom | {"OTEL_EXPORTER_OTLP_ENDPOINT": receiver.endpoint})
    line.Set(setting(api.pb, "pull.tension_setpoint", 260))
    assert not receiver.spans and not receiver.series
    process.interrupt()
    assert receiver.point("lineshaft.tension.setpoint", node="pull").as_double == 260
    until(lambda: "pull write" in [span.name for span, _ in receiver.spans])


@pytest.mark.parametrize(
    ("env", "warning"),
    [
        ({"OTEL_SDK_DISABLED": "true"}, None),
        ({"OTEL_TRACES_EXPORTER": "none", "OTEL_METRICS_EXPORTER": "none"}, None),
        ({"OTEL_EXPORTER_OTLP_PROTOCOL": "http/protobuf"}, "is `http/protobuf`, but Lineshaft speaks only `grpc`"),
        ({"OTEL_EXPORTER_OTLP_ENDPOINT": "no address"}, "must have the form http://HOST:PORT"),
    ],
)
def test_export_that_is_off_or_set_wrongly_leaves_the_line_alone(api, mill, receiver, env, warning):
    process, line = mill.whole(env=BRISK | {"OTEL_EXPORTER_OTLP_ENDPOINT": receiver.endpoint} | env)
    line.Set(setting(api.pb, "line.speed_setpoint", 1.0))
    process.interrupt()
    assert not receiver.spans and not receiver.series
    warnings = [entry for entry in process.err.read_text().splitlines() if "are not exported" in entry]
    assert [warning in entry for entry in warnings] == ([True, True] if warning else [])


@pytest.mark.parametrize("collector", ["closed", "mute"])
def test_a_dead_collector_changes_nothing(api, mill, collector):
    pb = api.pb
    # A port that is bound but not listening refuses calls, and nobody else can take it meanwhile.
    with socket.socket() as port, contextlib.ExitStack() as held:
        port.bind(("127.0.0.1", 0))
        port.settimeout(PATIENCE)
        if collector == "mute":
            port.listen()
        endpoint = {"OTEL_EXPORTER_OTLP_ENDPOINT": f"http://127.0.0.1:{port.getsockname()[1]}"}
        process, line = mill.whole("--log", "json", env=BRISK | endpoint)
        if collector == "mute":
            held.enter_context(port.accept()[0])
        for command, state in [("tension-on", "stopped"), ("off", "off")]:
            line.Command(pb.CommandRequest(name=command), timeout=5)
            until(lambda state=state: line.GetStatus(pb.GetStatusRequest(), timeout=5).state == state)
        until(lambda: "opentelemetry" in process.err.read_text())
        line.Set(setting(pb, "line.speed_setpoint", 1.0), timeout=5)
        asked = time.monotonic()
        process.interrupt()
        # One second is for the collector. The SDK alone would wait five for each signal.
        assert time.monotonic() - asked < 4
    assert "Stopped." in process.out.read_text()
    assert any(entry["target"].startswith("opentelemetry") for entry in process.log())


def test_json_logs_and_their_level(api, mill):
    def commanded(env):
        process, line = mill.whole("--log", "json", env=env)
        line.Command(api.pb.CommandRequest(name="reset"))
        process.interrupt()
        return [entry for entry in process.log() if entry.get("command") == "reset"]

    (entry,) = commanded({})
    assert (entry["level"], entry["node"], entry["message"]) == ("INFO", "line", "commanded")
    assert entry["timestamp"].endswith("Z")
    assert not commanded({"RUST_LOG": "warn"})


def test_the_last_error_is_json_too(mill, tmp_path):
    missing = tmp_path / 'no "such" line.toml'
    process = mill.launch("run", missing, env={"LINESHAFT_LOG": "json", "RUST_LOG": "off"})
    assert process.child.wait(PATIENCE) == 2
    (entry,) = process.log()
    assert entry["level"] == "ERROR" and str(missing) in entry["message"]
