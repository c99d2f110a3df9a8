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

The syntax is libconfig's: _key_ *=* _value_*;* with groups in *{ }*, lists in
*[ ]* or *( )*, and comments after *#*. An unknown key or a value out of range
is an error, reported as _file_:_line_: _cause_. *@include* is refused. To check
a file with no daemon and no hardware:

```
rasterctl check --config /etc/rasterd/rasterd.conf
```

# KEYS

*version*
	1.

*bus*
	The adapter's device, such as "/dev/i2c-1".

*adapter*
	In place of *bus*: the adapter's name, as *i2cdetect -l* prints it. Bus
	numbers can change between boots.

*standby_after_sec*
	How long there may be no signal before standby. The default is 300; 0 means
	never.

*limits*
	A group of _control_ *= [* _low_*,* _high_ *];* for any controls.

Addresses are 7-bit: half of what the datasheets print.

## sync

The sync processor and frequency counter.

*chip*, *address*
	"ta1318", at 0x6c, 0x6d or 0x6e.

*inputs*
	The wired inputs, of "hd3", "sync1" and "sync2". The first is selected at
	start. One of the three must stay unwired.

*labels*
	What the menu calls the wired inputs, such as { sync1 = "Console"; }. An
	input with no label goes by its name.

*idle_input*
	An input that never has a signal. The PLL parks there while a source is
	measured. The default is one that *inputs* leaves out.

*auto_input*
	If true, look for a signal on the other inputs when this one has none. The
	default is false.

## deflection

The deflection processor, fed from the sync processor's HD1 and VD1 outputs.

*chip*, *address*
	"s1d2512", at 0x46.

*h_range_khz*, *v_range_hz*
	Required: *[* _low_*,* _high_ *]*. Outside these line and field rates the
	drive is turned off.

*b_plus_safe*
	Required: the code that B+ holds until the deflection is locked to a known
	format, and wherever no profile states one. It must lie within *limits*.

*f0_khz*
	The oscillator's free-running frequency. Only burn-in needs it.

## decoder

The PAL and NTSC decoder.

*chip*, *address*
	"ta1270", at 0x12 or 0x16.

## mute

The output that blanks the video. Nobody else can then set that control.

*control*
	Its name, such as "sync_dac3".

*value*
	The code that blanks the video.

*unmuted*
	The code that shows it. The default is the control's own default; if that is
	*value*, it is 0, or the top code where *value* is 0.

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
mute = { control = "sync_dac3"; value = 1; };
limits = { b_plus = [ 16, 96 ]; };
```

Commented files for a multisync monitor, a set-top box and a picture-in-picture
television are in _/usr/share/doc/rasterd/examples_.

# SEE ALSO

*rasterd*(8), *rasterctl*(1), *rasterd-profiles*(5)
