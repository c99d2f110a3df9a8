"""A daemon on i2c-dev that can be stalled, and what its board shows of the tube."""

from harness import RATES, Daemon, wait_for
from samples import B_PLUS, BOARD, PROFILES, V_SIZE

MUTED = 0x08  # DAC3, in the TA1318's sub-address 01
B_PLUS_SAFE = 16
PICTURES = {"480i": (50, 30), "480p": (70, 60)}  # v_size and B+


class Unit:
    """A daemon that has not started yet, its board with 480p plugged in, and its stalls."""

    def __init__(self, machine, stalls, bus, folder):
        self.stalls, self.board = stalls, machine.board()
        self.board.fit(ta1318=0x6D, ta1270=0x16)
        self.board.plug(*RATES["480p"])
        machine.adapter(self.board)
        self.daemon = Daemon(bus, folder, board=BOARD, profiles={"site.conf": PROFILES},
                             simulate=False, env=stalls.added_to(machine.env))
        self.bus, self.client = bus, self.daemon.client

    def start(self):
        self.daemon.start()
        self.wait_for_picture("480p")
        return self

    def code(self, sub_address):
        return self.board.registers("s1d2512")[sub_address] & 0x7F

    def muted(self):
        return bool(self.board.registers("ta1318")[1] & MUTED)

    def wait_for_picture(self, name):
        wait_for(lambda: (self.code(V_SIZE), self.code(B_PLUS)) == PICTURES[name]
                 and not self.muted() and self.board.drive_running(), f"a picture of {name}")
        self.client.wait_until(State="locked", Format=name)

    def wait_until_dark(self):
        wait_for(lambda: self.muted() and self.code(B_PLUS) == B_PLUS_SAFE, "mute and safe B+")

    def wait_until_off(self):
        """The chip's own latch stops the drive too, so this looks at the bit that we write."""
        wait_for(lambda: not self.code(0) & 0x40, "the drive to be turned off")
        self.wait_until_dark()

    def prove_protected(self):
        """Loses the source, gets another, and trips. It ends in a lockout."""
        self.board.unplug()
        self.wait_until_dark()
        self.board.plug(*RATES["480i"])
        self.wait_for_picture("480i")
        self.board.trip_xray()
        self.wait_until_off()
        self.client.wait_until(State="fault", Fault="x-ray")
