rasterd.conf(5)

# NAME

rasterd.conf - the board file of rasterd: what is soldered in, and what it can bear

# SYNOPSIS

_/etc/rasterd/rasterd.conf_

# DESCRIPTION

*rasterd*(8) reads this file when it starts, and does not start without it. It
names the I2C bus and the chips, and sets limits that no profile, bundle or
adjustment can pass. Each chip is optional; one is enough.

The ranges, the safe B+ and the limits belong to one chassis, and wrong ones can
destroy another. Take them from its service manual.

To check a file with no daemon and no hardware:

```
rasterctl check --config /etc/rasterd/rasterd.conf
```

The rules are in _/usr/share/doc/rasterd_:

_board-file.md_
	Every key: the bus, the chips, the mute, the limits for each band of line
	rates, and the corrections that *rasterctl verify* finds.

_chassis.md_
	*chips* and *outputs*, which add controls on write-only I2C chips, GPIO lines
	and PWM channels; the bands' *controls*; *power*, *degauss* and
	*h_lock_gpio*; and the resistor that each line needs.

_imac.md_
	The keys of the iMac G3's board, such as *fixed_mode* and *block_order*.

_files.md_
	The syntax, and what happens when a file is broken.

# EXAMPLE

```
version = 1;
bus = "/dev/i2c-1";
sync = {
  chip = "ta1318"; address = 0x6c;
  inputs = [ "hd3", "sync1" ];
  idle_input = "sync2";
};
deflection = {
  chip = "s1d2512"; address = 0x46;
  h_range_khz = [ 15.0, 50.0 ];
  v_range_hz = [ 49.0, 125.0 ];
  b_plus_safe = 16;
};
outputs = (
  { name = "blank"; gpio = [ "BLANK" ]; active_low = true; },
  { name = "s_caps"; gpio = [ "CS0", "CS1" ]; }
);
mute = { control = "blank"; value = 1; };
limits = { b_plus = [ 16, 96 ]; };
bands = (
  { below_khz = 20.0; limits = { b_plus = [ 16, 45 ]; };
    controls = { s_caps = 3; }; },
  { below_khz = 36.0; limits = { b_plus = [ 16, 75 ]; };
    controls = { s_caps = 1; }; }
);
```

Commented files for a multisync monitor, a whole chassis, a set-top box, a
picture-in-picture television and an iMac G3 are in _/usr/share/doc/rasterd/examples_.

# SEE ALSO

*rasterd*(8), *rasterctl*(1), *rasterd-profiles*(5)
