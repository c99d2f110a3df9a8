"""A board and profiles for the test_dbus_* files, and the steps that they share."""

from harness import plain, wait_for

SYNC = """sync = { chip = "ta1318"; address = 0x6d;
  inputs = [ "hd3", "sync1" ]; idle_input = "sync2"; };
mute = { control = "sync_dac3"; value = 1; };
"""
DEFLECTION = """deflection = { chip = "s1d2512"; address = 0x46; b_plus_safe = 16; f0_khz = 12.0;
  h_range_khz = [ 15.0, 50.0 ]; v_range_hz = [ 49.0, 125.0 ]; };
limits = { b_plus = [ 16, 96 ]; v_size = [ 10, 120 ]; };
"""
DECODER = 'decoder = { chip = "ta1270"; address = 0x16; };\n'


def board_file(*chips):
    return 'version = 1;\nadapter = "Simulated I2C adapter";\n' + "".join(chips)


BOARD = board_file(SYNC, DEFLECTION, DECODER)

PROFILES = """version = 1;
profiles = (
  { name = "base"; controls = { h_duty = 12; }; },
  { name = "480i"; inherits = "base"; match = { format = "480i"; };
    controls = { v_size = 50; b_plus = 30; }; },
  { name = "480p"; inherits = "base"; match = { format = "480p"; };
    controls = { v_size = 70; pincushion = 58; b_plus = 60; }; },
  { name = "wide"; inherits = "480p"; controls = { v_size = 40; }; }
);
"""

# The S1D2512's sub-addresses, from its datasheet.
H_DUTY, B_PLUS, V_SIZE, PINCUSHION = 0x00, 0x04, 0x05, 0x0A


def bundle(v_size):
    return f"""version = 1;
profiles = ( {{ name = "480p"; match = {{ format = "480p"; }};
  controls = {{ v_size = {v_size}; }}; }} );
"""


def code(client, sub_address):
    """What the simulated S1D2512 holds in a seven-bit field."""
    return client.registers()[sub_address] & 0x7F


def listed(client, what):
    """ListControls and its like, by name."""
    return {item["name"]: item for item in plain(client.call(f"Display.List{what}"))}


def let_it_poll(client, reads=25):
    """Lets time pass, as the daemon counts it: until it has read the chips this often."""
    first = client.board()["reads"]
    wait_for(lambda: client.board()["reads"] >= first + reads, "the daemon to poll")


def fail_to_lock(client):
    """Waits for the fault: between two tries no source is known, and Calibrate is refused."""
    client.show("480i")
    client.inject("no-lock")
    client.wait_until(Fault="no-lock")


def start_showing(make_daemon, **options):
    """A daemon with a settled 480p picture, whose client has heard nothing yet."""
    daemon = make_daemon(**{"board": BOARD, "profiles": {"site.conf": PROFILES}, **options})
    daemon.client.show("480p")
    wait_for(lambda: code(daemon.client, B_PLUS) == 60, "B+ to rise")
    daemon.client.forget_signals()
    return daemon
