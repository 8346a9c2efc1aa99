"""A grpcio client on a line with credentials."""

import subprocess

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc


def test_a_client_with_tls_and_a_token(api, binary, start, root, tmp_path):
    pb, file, keys = api.pb, root / "lines/starter/line.toml", tmp_path / "keys"
    subprocess.run([binary, "credentials", file, keys], check=True)
    options = ["--grpc", "127.0.0.1:0", "--credentials", keys, "--client-certificates"]
    _, address = start("run", file, "--state", tmp_path / "state", *options)

    def connect(*files):
        tls = grpc.ssl_channel_credentials(*((keys / name).read_bytes() for name in files))
        return grpc.secure_channel(address, tls, options=[("grpc.enable_http_proxy", 0)])

    def bearer(role):
        return [("authorization", "Bearer " + (keys / f"{role}.token").read_text().strip())]

    def refusal(channel, metadata):
        with pytest.raises(grpc.RpcError) as refused:
            api.Stub(channel).Set(write, metadata=metadata)
        return refused.value.code()

    write = pb.SetRequest(assignments=[pb.Assignment(name="pull.tension_setpoint", number=260)])
    with connect("ca.pem") as channel:
        assert refusal(channel, bearer("engineer")) == grpc.StatusCode.UNAVAILABLE
    with connect("ca.pem", "client.key", "client.pem") as channel:
        health = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest())
        assert health.status == health_pb2.HealthCheckResponse.SERVING
        assert refusal(channel, []) == grpc.StatusCode.UNAUTHENTICATED
        assert refusal(channel, bearer("viewer")) == grpc.StatusCode.PERMISSION_DENIED
        line = api.Stub(channel)
        line.Set(write, metadata=bearer("operator"))
        log = line.ListAudit(pb.ListAuditRequest(), metadata=bearer("viewer")).entries
    assert [(entry.who, entry.old_value, entry.new_value, entry.outcome) for entry in log] == [
        ("viewer", "200 N", "260 N", pb.AUDIT_OUTCOME_DENIED),
        ("operator", "200 N", "260 N", pb.AUDIT_OUTCOME_DONE),
    ]
