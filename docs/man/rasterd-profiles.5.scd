rasterd-profiles(5)

# NAME

rasterd-profiles - the values that rasterd gives each video format

# SYNOPSIS

_/usr/share/rasterd/profiles/\*.conf_++
_/etc/rasterd/profiles.d/\*.conf_

# DESCRIPTION

A profile is a named set of control values, with the sources that it is for.
*rasterd*(8) reads the stock folder, then the site's, each in name order. A
bundle for *rasterctl deploy* has the same form. The syntax is that of
*rasterd.conf*(5).

There is a stock profile for each built-in format, named after it, and each
inherits from "base". They state no values. To give one values, use its name in
a file of your own. The daemon never rewrites a file that a person wrote.

```
rasterctl check --config /etc/rasterd/rasterd.conf FILE
systemctl reload rasterd
```

A reload is all or nothing: a broken file leaves the running profiles in place.
If a site file is broken at start, the daemon runs on the last good set, or
without the site's files if it has none. It says so in the journal and in
*rasterctl status*.

# KEYS

*version*
	1.

*profiles*
	A list of profiles.

*formats*
	A list of formats to add to the built-in ones, each with a *name*, a line
	rate *h_khz* and a field rate *v_hz*. *rasterctl check* warns when the
	counter cannot tell two formats apart.

## A profile

*name*
	Required, and not "auto". Profiles of one name in the stock folder, the
	site's and the bundle merge control by control.

*inherits*
	The profile whose values this one starts from. Its *match* is not inherited.

*match*
	The sources that it is chosen for. A profile without one is only inherited,
	or picked with *rasterctl profile*.

*controls*
	A group of _control_ *=* _code_*;*. Values are register codes, as in service
	manuals; a control with choices also takes the choice's name. *rasterctl
	controls* lists them. Setting a correction that is off by default turns it
	on, unless its *\_enable* control says otherwise. Controls of chips that the
	board lacks are ignored, so one file can serve different boards.

## A match

A source must fit every key that is given.

*format*
	A name from *rasterctl formats*, or "unmeasured" on a board with only a
	deflection processor.

*input*
	"hd3", "sync1" or "sync2".

*color_system*
	"monochrome", "ntsc", "ntsc-4.43", "pal", "pal-m", "pal-n" or "secam".

*h_polarity*, *v_polarity*
	"positive" or "negative".

*priority*
	An integer; the default is 0.

The highest priority wins; then a match that names the format; then one with more
of the other keys; then the one from the later layer. Two profiles that still
tie are an error. A steady source that no format names takes the geometry of the
nearest profile, with B+ never above that profile's.

# WHERE A VALUE COMES FROM

The last of these that states it, always within the board's limits:

. The chip's default; for B+, the board's *b_plus_safe*
. Inherited profiles
. The stock profile
. The site's profile
. The deployed bundle
. The saved adjustment
. The unsaved adjustment

# LIMITS

A file may have 1 MiB, and a name 63 bytes. There may be 4096 profiles, 1024
formats and 16 levels of inheritance.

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
```

# SEE ALSO

*rasterd*(8), *rasterctl*(1), *rasterd.conf*(5)

_docs/configuration.md_ in the source has the finer points.
