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

The rules are in _/usr/share/doc/rasterd_:

_profiles.md_
	Every key, which profile is chosen, where a value comes from, and how saved
	adjustments meet profiles.

_files.md_
	The syntax, the limits, and what happens when a file is broken.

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
