"""A rack of Modbus TCP remote I/O with a DC motor and a glue valve on it, for lines/test-stand.

    pip install pymodbus==3.16.3
    python examples/remote_io.py &
    lineshaft run lines/test-stand/line.toml

The line file has the addresses. Beyond those, input 6 counts the valve's openings, and holding register 9 takes a
defect: 1 breaks the tach's wire, and 2 freezes the inputs.
"""

import argparse
import math
import time
from dataclasses import dataclass

from pymodbus.server import StartTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

FULL_SCALE, BROKEN_WIRE = 27648, 32767
AMPS, VOLTS, SPEED = 40.0, 750.0, 2000 * math.tau / 60
READ_INPUTS, WRITE_REGISTER, WRITE_COILS, WRITE_REGISTERS = 4, 6, 15, 16
DEFECT, TACH_BROKEN, FROZEN = 9, 1, 2
CYCLE = 1 / 120

# 7.5 kW at 500 V and 1750 rpm, with its roll. In SI units, at the motor.
TORQUE_CONSTANT, RESISTANCE, INERTIA, FRICTION, BRAKE = 2.592, 1.583, 0.148, 0.003, 4.0
CURRENT_LAG, FIELD_LAG, STEP = 0.006, 0.1, 0.001


@dataclass
class Motor:
    contact: bool = False
    current_reference: float = 0.0
    field_reference: float = 0.0
    current: float = 0.0
    field: float = 0.0
    speed: float = 0.0

    def advance(self, seconds: float) -> None:
        steps = math.ceil(seconds / STEP)
        for _ in range(steps):
            step = seconds / steps
            self.current += (self.contact * self.current_reference - self.current) * step / CURRENT_LAG
            self.field += (self.field_reference - self.field) * step / FIELD_LAG
            self.speed += (TORQUE_CONSTANT * self.field * self.current - FRICTION * self.speed) / INERTIA * step
            if not self.contact:
                self.speed = math.copysign(max(abs(self.speed) - BRAKE / INERTIA * step, 0), self.speed)

    def volts(self) -> float:
        return TORQUE_CONSTANT * self.field * self.speed + RESISTANCE * self.current


def signed(word: int) -> int:
    return word - (word & 0x8000) * 2


class Rack:
    def __init__(self, watchdog: float, by_heartbeat: bool) -> None:
        self.watchdog, self.by_heartbeat = watchdog, by_heartbeat
        self.motor, self.written = Motor(), time.monotonic()
        self.heartbeat = self.openings = self.defect = 0
        self.valve = False

    def take_references(self, current: int, field: int, heartbeat: int) -> None:
        now = time.monotonic()
        elapsed = (heartbeat - self.heartbeat) % 65536 * CYCLE if self.by_heartbeat else now - self.written
        self.motor.advance(min(elapsed, self.watchdog))
        if elapsed > self.watchdog:
            self.motor.contact = self.valve = False
            self.motor.advance(min(elapsed - self.watchdog, 10))
        self.motor.current_reference = signed(current) / FULL_SCALE * AMPS
        self.motor.field_reference = field / FULL_SCALE
        self.heartbeat, self.written = heartbeat, now

    def inputs(self) -> list[int]:
        motor = self.motor
        shares = [motor.speed / SPEED, motor.current / AMPS, motor.volts() / VOLTS, motor.field]
        words = [round(max(-1, min(share, 1)) * FULL_SCALE) for share in shares]
        if self.defect == TACH_BROKEN:
            words[0] = BROKEN_WIRE
        return [word % 65536 for word in [*words, motor.contact, self.heartbeat, self.openings]]

    async def serve(
        self, function: int, _first: int, at: int, _count: int, table: list[int], values: list[int] | list[bool] | None
    ) -> None:
        if function == READ_INPUTS and self.defect != FROZEN:
            table[:7] = self.inputs()
        elif function == WRITE_REGISTERS and at == 0 and values:
            self.take_references(*values)
        elif function == WRITE_COILS and at == 0 and values:
            self.openings += values[1] and not self.valve
            self.motor.contact, self.valve = map(bool, values[:2])
        elif function == WRITE_REGISTER and at == DEFECT and values:
            self.defect = values[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--port", type=int, default=5502)
    parser.add_argument("--watchdog", type=float, default=0.2, help="seconds without a write until the outputs drop")
    parser.add_argument(
        "--by-heartbeat", action="store_true", help="take the time from the line's scans, for a busy computer"
    )
    arguments = parser.parse_args()
    rack = Rack(arguments.watchdog, arguments.by_heartbeat)
    coils, discretes = ([SimData(0, count=16, values=False, datatype=DataType.BITS)] for _ in range(2))
    holding, inputs = ([SimData(0, count=10, values=0, datatype=DataType.REGISTERS)] for _ in range(2))
    device = SimDevice(id=1, simdata=(coils, discretes, holding, inputs), action=rack.serve)
    StartTcpServer(device, address=("127.0.0.1", arguments.port))


if __name__ == "__main__":
    main()
