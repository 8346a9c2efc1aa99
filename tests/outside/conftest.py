"""Fixtures for driving the binary with other people's clients."""

import importlib
import os
import subprocess
import sys
import types
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def binary():
    return os.environ.get("LINESHAFT", str(ROOT / "target" / "debug" / "lineshaft"))


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    """The messages and the stub, generated from proto/ alone."""
    out = tmp_path_factory.mktemp("generated")
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"--python_out={out}", f"--grpc_python_out={out}"]
    subprocess.run([*protoc, "-I.", "lineshaft/v1/line.proto"], cwd=ROOT / "proto", check=True)
    sys.path.insert(0, str(out))
    return types.SimpleNamespace(
        folder=out,
        pb=importlib.import_module("lineshaft.v1.line_pb2"),
        Stub=importlib.import_module("lineshaft.v1.line_pb2_grpc").LineStub,
    )


@pytest.fixture
def start(binary):
    """Starts `lineshaft` with these arguments, and returns it with the gRPC address that it announces."""
    processes = []

    def start(*arguments, env=None):
        process = subprocess.Popen(
            [binary, *map(str, arguments)], stdout=subprocess.PIPE, text=True, env=os.environ | (env or {})
        )
        processes.append(process)
        for line in process.stdout:
            if line.startswith("gRPC is on "):
                return process, line.split()[-1]
        raise AssertionError(f"lineshaft ended with status {process.wait()}")

    yield start
    for process in processes:
        process.kill()
        process.wait()
