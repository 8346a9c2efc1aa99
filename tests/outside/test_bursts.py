"""Many large reads at once must not cost a node its link."""

import subprocess

from running import PATIENCE, free_port, open_channel, until

DRIVES = ["unwind", "lead", "pull", "rewind"]


def test_a_burst_of_captures_and_listings_drops_no_link(api, binary, start, root, tmp_path):
    pb, file = api.pb, root / "lines/starter/line.toml"
    router = f"127.0.0.1:{free_port()}"
    commands = [["router", "--listen", router], ["plant", file, "--router", router]]
    others = [subprocess.Popen([binary, *command], stdout=subprocess.DEVNULL) for command in commands]
    try:
        for drive in DRIVES:
            start("node", file, drive, "--router", router)
        _, address = start("supervisor", file, "--router", router, "--state", tmp_path, "--grpc", "127.0.0.1:0")
        line = api.Stub(open_channel(address))

        def status():
            return line.GetStatus(pb.GetStatusRequest())

        # A fault's capture is full once the drive has run for 7.5 s before it.
        until(lambda: status().state == "off")
        started = status().time
        until(lambda: status().time > started + 8)
        line.Command(pb.CommandRequest(name="estop"))
        until(lambda: all(node.fault == "estop" for node in status().nodes if node.name in DRIVES))

        captures = [line.GetCapture.future(pb.GetCaptureRequest(node=drive, name="fault")) for drive in DRIVES * 20]
        listings = [line.ListParameters.future(pb.ListParametersRequest(node=drive)) for drive in DRIVES * 20]
        assert all(len(capture.result(PATIENCE).csv.splitlines()) > 900 for capture in captures)
        assert all(len(listing.result(PATIENCE).parameters) > 500 for listing in listings)
        assert {event.name for event in line.ListFaults(pb.ListFaultsRequest()).events} <= {"estop", "line-adopted"}
    finally:
        for process in others:
            process.kill()
            process.wait()
