"""The PROFIBUS slave, with pyprofibus as its master and our GSD file, on a pair of pseudo-terminals."""

import io
import os
import random
import struct
import subprocess

import pytest
from pyprofibus import PbConf
from running import Running, until

# Words in each direction, and those of the parameter field among them.
PPO = {1: (6, 4), 2: (10, 4), 3: (2, 0), 4: (6, 0), 5: (14, 4)}
RUNNING, FAULT, INHIBITED = 1 << 12, 1 << 3, 1 << 6
LISTEN = """
[[listen]]
node = "pull"
protocol = "profibus"
device = "slave"
parity = "none"
station = 8
writable = true
on_loss = "clear"
"""


class Master:
    def __init__(self, folder, ppo, watchdog):
        self.words, self.first = PPO[ppo]
        text = f"""
[PHY]
dev = {folder / "master"}
baud = 19200
[SLAVE_0]
addr = 8
gsd = {folder / "drive.gsd"}
sync_mode = 1
freeze_mode = 1
watchdog_ms = {watchdog}
module_0 = PPO {ppo}
input_size = {2 * self.words}
output_size = {2 * self.words}
"""
        configuration = PbConf(io.StringIO(text))
        self.bus, self.slave = configuration.makeDPM(), configuration.slaveConfs[0].makeDpSlaveDesc()
        self.bus.addSlave(self.slave)
        self.bus.initialize()

    def exchange(self, process, condition=lambda *_: True, request=(0, 0, 0, 0)):
        """Sends these outputs until `condition` holds for the process inputs and the parameter reply."""
        outputs = [*request[: self.first], *process, *[0] * 10][: self.words]

        def poll():
            self.slave.setMasterOutData(bytearray(struct.pack(f">{self.words}H", *outputs)))
            self.bus.run()
            if data := self.slave.getMasterInData():
                inputs = struct.unpack(f">{self.words}H", data)
                return condition(inputs[self.first :], inputs[: self.first]) and inputs[self.first :]
            return None

        return until(poll, pause=0.002)


@pytest.fixture
def line(start, api, binary, tmp_path):
    ends = [f"pty,rawer,link={tmp_path / name}" for name in ["master", "slave"]]
    with subprocess.Popen(["socat", *ends]) as cable:
        try:
            until((tmp_path / "slave").exists)
            (tmp_path / "drive.gsd").write_bytes(subprocess.check_output([binary, "gsd"]))
            yield Running(start, api, tmp_path, LISTEN)
        finally:
            cable.kill()


@pytest.mark.parametrize("ppo", PPO)
def test_each_ppo_type_carries_its_words(line, tmp_path, ppo):
    with open(os.open(tmp_path / "master", os.O_WRONLY | os.O_NOCTTY), "wb") as noise:
        noise.write(random.Random(ppo).randbytes(500))
    line.set("pull.ppo_type", ppo)
    line.set("pull.operate_mode", "echo")
    master = Master(tmp_path, ppo, 60000)
    words = (0x047E, 0xFFFF, *range(1, 9))[: master.words - master.first]
    master.exchange(words, lambda inputs, _: inputs[2:] == words[2:] and line.get("pull.fieldbus_reference") == -1)
    assert line.get("pull.control_word") == 0x047E and line.port("pull").totals.malformed > 0
    if master.first:
        # Write 45.00 Hz to parameter 102.
        line.set("pull.operate_mode", "profidrive")
        master.exchange(words, lambda _, reply: reply == (0x1066, 0, 0, 4500), request=(0x2066, 0, 0, 4500))
        assert line.get("pull.max_frequency") == 45


def test_a_master_runs_the_drive_and_its_loss_is_fault_53(line, tmp_path):
    for name, value in [
        ("plant.pull.web_break", 1),
        ("plant.outfeed.web_break", 1),
        ("pull.control_place", "fieldbus"),
        ("pull.fieldbus_fault_response", "fault-ramp"),
    ]:
        line.set(name, value)
    master = Master(tmp_path, 5, 2000)
    master.exchange([0x047E], lambda inputs, _: inputs[0] & 0xFF == 0x31)
    inputs = master.exchange([0x047F, 1000], lambda inputs, _: inputs[0] & RUNNING and abs(inputs[1] - 1000) < 5)
    assert inputs[2] == pytest.approx(500, abs=10), "10 % of 50 Hz"
    assert [each.in_control for each in line.port("pull").connections if each.peer == "master-2"] == [True]

    line.wait_for("pull.fieldbus_fault_code", 53)
    line.wait_for("plant.pull.contact", 0)
    assert line.port("pull").loss == "master-2 went silent"
    master.exchange([0x047F, 1000], lambda inputs, _: inputs[0] & FAULT and not line.get("pull.fieldbus_lost"))
    master.exchange([0x04FF, 1000], lambda inputs, _: inputs[0] & (FAULT | RUNNING | INHIBITED) == INHIBITED)


def test_sync_holds_the_outputs_and_freeze_the_inputs(line, tmp_path):
    line.set("pull.operate_mode", "echo")
    master = Master(tmp_path, 5, 60000)

    def send_a_while(word):
        return [master.exchange([0, 0, word])[2] for _ in range(20)][-1]

    master.exchange([0, 0, 1], lambda inputs, _: inputs[2] == 1)
    master.bus.syncMode(1)
    assert send_a_while(2) == 1 == line.get("pull.process_in_1")
    master.bus.syncModeCancel(1)
    master.exchange([0, 0, 2], lambda inputs, _: inputs[2] == 2)
    master.bus.freezeMode(1)
    master.exchange([0, 0, 3], lambda *_: line.get("pull.process_out_1") == 3)
    assert send_a_while(3) == 2
    master.bus.freezeModeCancel(1)
    master.exchange([0, 0, 3], lambda inputs, _: inputs[2] == 3)
