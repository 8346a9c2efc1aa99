"""A grpcio client runs the line."""

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)
from running import PATIENCE, open_channel


@pytest.fixture
def channel(start, root, tmp_path):
    _, address = start("run", root / "lines/starter/line.toml", "--state", tmp_path, "--grpc", "127.0.0.1:0")
    with open_channel(address) as channel:
        yield channel


def wait_until_settled(stream, target, share):
    """Returns once the first watched value has stayed near `target` for two simulated seconds."""
    last_outside = None
    for sample in stream:
        if last_outside is None or abs(sample.values[0].number / target - 1) > share:
            last_outside = sample.time
        if sample.time > last_outside + 2:
            stream.cancel()
            return
    raise AssertionError("the stream ended")


def test_a_client_starts_the_line_changes_a_tension_and_watches_it_settle(api, channel):
    pb, line = api.pb, api.Stub(channel)
    line.Set(pb.SetRequest(assignments=[pb.Assignment(name="line.speed_setpoint", text="120 m/min")]))
    assert line.Command(pb.CommandRequest(name="run")).state == "tensioning"
    wait_until_settled(line.Watch(pb.WatchRequest(names=["line.speed"]), timeout=PATIENCE), 2.0, 0.001)

    line.Set(pb.SetRequest(assignments=[pb.Assignment(name="pull.tension_setpoint", number=260)]))
    wait_until_settled(line.Watch(pb.WatchRequest(names=["plant.pull.tension"]), timeout=PATIENCE), 260, 0.02)

    status = line.GetStatus(pb.GetStatusRequest())
    assert status.state == "running"
    assert [section.name for section in status.sections] == ["unwind", "lead", "pull", "rewind"]
    assert status.sections[2].tension == pytest.approx(260, rel=0.02)
    assert not status.sections[1].HasField("tension")


def test_refusals_have_their_documented_codes(api, channel):
    pb, line = api.pb, api.Stub(channel)

    def refusal(**assignment):
        with pytest.raises(grpc.RpcError) as refused:
            line.Set(pb.SetRequest(assignments=[pb.Assignment(**assignment)]))
        return refused.value

    too_high = refusal(name="pull.tension_setpoint", number=5000)
    assert too_high.code() == grpc.StatusCode.OUT_OF_RANGE
    # From a hundredth to a half of the 2400 N that break this web.
    assert "allowed: 24 to 1200 N" in too_high.details()
    assert refusal(name="pull.tension_setpoint", number=float("nan")).code() == grpc.StatusCode.OUT_OF_RANGE
    assert refusal(name="pull.tension_setpoint", text="3 m").code() == grpc.StatusCode.INVALID_ARGUMENT
    assert refusal(name="pull.tension_setpoint").code() == grpc.StatusCode.INVALID_ARGUMENT
    assert refusal(name="pull.nothing", number=1).code() == grpc.StatusCode.NOT_FOUND
    with pytest.raises(grpc.RpcError) as refused:
        line.Command(pb.CommandRequest(name="hold"))
    assert refused.value.code() == grpc.StatusCode.FAILED_PRECONDITION
    assert line.Get(pb.GetRequest(names=["pull.tension_setpoint"])).values[0].number == 200


def test_health_and_reflection(channel):
    for service in ["", "lineshaft.v1.Line"]:
        health = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(service=service))
        assert health.status == health_pb2.HealthCheckResponse.SERVING
    reflection = ProtoReflectionDescriptorDatabase(channel)
    assert "lineshaft.v1.Line" in reflection.get_services()
    methods = reflection.FindFileContainingSymbol("lineshaft.v1.Line").service[0].method
    assert {"GetStatus", "Get", "Set", "Command", "Watch", "ListFaults"} <= {method.name for method in methods}
