rasterd-profiles(5)

# NAME

rasterd-profiles - the values that rasterd gives each video format

# SYNOPSIS

_/usr/share/rasterd/profiles/\*.conf_++
_/etc/rasterd/profiles.d/\*.conf_

# DESCRIPTION

A profile is a named set of control values, with the sources that it is for.
*rasterd*(8) reads them from the stock folder and the site's. A bundle for
*rasterctl deploy* has the same form. To try a file, and to put it to use:

```
rasterctl check --config /etc/rasterd/rasterd.conf FILE
systemctl reload rasterd
```

In _/usr/share/doc/rasterd_, _profiles.md_ says where a value comes from, and
_files.md_ has the syntax, the limits and what happens when a file is broken.

# KEYS

*version*
	Required: 1.

*profiles*
	A list of profiles, with the keys below.

*formats*
	Further formats, each with *name*, *h_khz* and *v_hz*. One can redefine a
	built-in or learnt format, except the nine standard ones. To match a learnt
	format, define it here.

*unit*
	Unit-wide controls, for every source and for none. They lie over profiles.

*titles*
	Each has a *name*, in any letter case, and *offsets*: steps for viewer's
	controls. An offset that is saved on a unit replaces the file's. In a name, %XX
	stands for a byte, as %0A for a newline; write %25 for a % before two such digits.

*modes*
	Calibrations for fit, as an export writes them: *h_khz*, *v_hz*, *interlaced*,
	the modeline's four figures in each of *h* and *v*, and *controls*.

*mode_offsets*, *source_offsets*
	What viewers saved on a sealed unit, as an export writes it.

# KEYS OF A PROFILE

*name*
	Required. Not auto, which *rasterctl profile* takes for the best match.

*inherits*
	A profile to take values from, with what was saved on it. Its match is not
	inherited. "" undoes a lower layer's.

*match*
	When the profile is chosen unasked: a source must fit every key. Without one it
	never is; { } matches anything, even no source. The keys are *format* (or
	"unmeasured" on a board with only a deflection processor); *input* (hd3, sync1,
	sync2); *color_system* (monochrome, ntsc, ntsc-4.43, pal, pal-m, pal-n, secam);
	*h_polarity* and *v_polarity* (positive, negative); *scan* (progressive,
	interlaced: announced sources only); and *priority* and *tie_break*, which are
	whole numbers, 0 by default.

*controls*
	Codes, or the names of choices; true and false mean "on" and "off". +12 is the
	code 12, and gets a warning. Controls of supported chips that the board lacks are
	ignored, but a described control must be in the board file. Stating a correction
	that is off by default (S, C, moiré) turns it on, unless its \_enable is stated.

*lend_b_plus*
	With false, this profile's B+ does not make unlisted sources borrow B+ from its
	format. An export writes it where the B+ was itself borrowed.

# LAYERS

The stock profiles lie lowest, then the site's, then the bundle. Profiles, titles
and modes of one name merge control by control, and a later *match* or *inherits*
replaces an earlier one. A bundle may use the site's profiles and formats, but not
the reverse.

A folder is one layer, and its files are read in name order. Each *--profiles*
folder is a layer above the one before; of several, the first is the stock one.

# WHICH PROFILE IS CHOSEN

The one that was selected, or else the best of those that match:

. the highest *priority*
. one that names the format
. one with more of the other keys, and then one that names the colour system
. one that names the format itself (480i) rather than its alias (240p)
. the highest *tie_break*
. the one whose *match* is in the highest layer

Two that are still equal, and that one source could match, are an error. The
decoder has its own source and profile; there the colour system comes before the
format.

A profile can be selected unless it, or an ancestor, is for another format. An
unlisted, learnt or unmeasured source may take any. The selection is remembered
for each format, or on a board that cannot measure its source for each pair of
polarities. If the profile goes away, the best match serves until it returns, and
what was saved under the selection still applies.

A named format that no profile matches gets the defaults. An unlisted or learnt
source borrows from the nearest format that has stated or saved values or a
selection, or is learnt. The line rate counts four times as much as the field
rate. Once announced, it starts from what was saved on it unannounced.

# NAMING A SOURCE

Write the format, then any traits after slashes, with as= last: an input
(480p/sync1), polarities (720x400@70/-h/+v), a colour system (576i/pal), a scan
(480i/progressive), the decoder's own source (576i/decoder), or a selected profile
(480i/as=240p). 240p alone means the profile of that name, or else the announced
scan. ?h, ?v, ?color and ?scan mark a trait that was not seen.

A mode is 320x224@59.19, 640x480i@59.94 or, if only its rates were announced,
15720Hz@54.71. A title is title:NAME. *current* is the present source, and *none*
has what was adjusted with no source.

*forget* takes the source of exactly that name, or else every one that fits. A
format alone also loses its selection, but not its modes. *copy* fills in what is
left out from the present source, or else from the newest adjustment that fits, or
else takes the board's first input. It saves only the values that differ.

# EXAMPLE

```
version = 1;
profiles = (
  { name = "base"; controls = { h_duty = 12; }; },
  { name = "480p";
    controls = { v_size = 70; pincushion = 58; b_plus = 60; }; },
  { name = "480p-console"; inherits = "480p";
    match = { format = "480p"; input = "sync1"; };
    controls = { h_position = 60; }; }
);
formats = ( { name = "terminal"; h_khz = 21.0; v_hz = 70.0; } );
titles = ( { name = "sf2"; offsets = { v_size = 12; }; } );
```

# SEE ALSO

*rasterd*(8), *rasterctl*(1), *rasterd.conf*(5)
