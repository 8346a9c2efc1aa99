"""Acts as a PLC by EtherNet/IP alone: starts the line, changes its speed, reads its tensions and stops it.

Add this to a line file, run the line, and then `python examples/plc_ethernet_ip.py 127.0.0.1`. It needs pycomm3.

    [[listen]]
    node = "line"
    protocol = "ethernet-ip"
    writable = true
"""

import argparse
import struct
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

from pycomm3 import CIPDriver, ClassCode, Services

INPUTS, OUTPUTS, DATA = 100, 150, 3
# From `lineshaft map LINE line --protocol ethernet-ip`.
NO_COMMAND, RUN, OFF = 0, 4, 9
STATE_OFF, STATE_RUNNING = 0, 5
SETS_SPEED = 1

HEAD = struct.Struct("<6H3f")
SECTION = struct.Struct("<3f2H")
SCAN = 0.1
PATIENCE = 180


@dataclass
class Inputs:
    state: int
    fault: int
    speed: float
    tensions: list[float]


class Line:
    """The supervisor's two assemblies."""

    def __init__(self, driver: CIPDriver) -> None:
        self.driver = driver

    def message(self, service: bytes, instance: int, data: bytes = b"") -> bytes:
        reply = self.driver.generic_message(service, ClassCode.assembly, instance, DATA, data)
        if reply.error:
            sys.exit(f"refused: {reply.error}")
        return bytes(reply.value or b"")

    def write(self, command: int, speed: float | None = None) -> None:
        options = 0 if speed is None else SETS_SPEED
        self.message(Services.set_attribute_single, OUTPUTS, struct.pack("<2Hf", command, options, speed or 0))

    def read(self) -> Inputs:
        data = self.message(Services.get_attribute_single, INPUTS)
        _, _, state, fault, _, count, speed, _, _ = HEAD.unpack_from(data)
        sections = list(SECTION.iter_unpack(data[HEAD.size :]))[:count]
        return Inputs(state, fault, speed, [tension for tension, *_ in sections])

    def scan_until(self, done: Callable[[Inputs], bool]) -> Inputs:
        """Keeps reading, which also shows the port that its PLC lives."""
        deadline = time.monotonic() + PATIENCE
        while not done(inputs := self.read()):
            if inputs.fault:
                sys.exit(f"the line has fault {inputs.fault}")
            if time.monotonic() > deadline:
                sys.exit(f"gave up waiting in state {inputs.state}")
            time.sleep(SCAN)
        return inputs

    def run_at(self, speed: float) -> Inputs:
        self.write(RUN, speed)
        return self.scan_until(lambda now: now.state == STATE_RUNNING and abs(now.speed / speed - 1) < 0.002)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("address", help="HOST or HOST:PORT of the supervisor's EtherNet/IP port")
    with CIPDriver(parser.parse_args().address) as driver:
        line = Line(driver)
        # The port takes no start until it has seen 0, so that one left over from before starts nothing.
        line.write(NO_COMMAND)
        for metres_a_minute in (60, 120):
            inputs = line.run_at(metres_a_minute / 60)
            tensions = " ".join(f"{tension:.0f}" for tension in inputs.tensions)
            print(f"speed {inputs.speed * 60:.0f} m/min, tensions {tensions} N")
        line.write(OFF)
        line.scan_until(lambda now: now.state == STATE_OFF)
        print("off")


if __name__ == "__main__":
    main()
