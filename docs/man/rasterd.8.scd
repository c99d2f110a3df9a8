rasterd(8)

# NAME

rasterd - controller for multisync displays and set-top boards

# SYNOPSIS

*rasterd* [*--config* _file_] [*--profiles* _dir_]... [*--state-dir* _dir_]
\[*--simulate*] [*--session*] [*--wait-for-bus*]

*rasterd* *--safe-state* [*--wait-for-bus*] [*--config* _file_] [*--state-dir* _dir_]

# DESCRIPTION

*rasterd* does for a display board what the microcontroller of a multisync
monitor did. It owns one I2C bus, identifies the incoming video format, switches
the deflection to it and applies that format's geometry. It drives the TA1318
sync processor, the S1D2512 deflection processor and the TA1270 decoder, in any
combination, or the analogue board of an iMac G3.

It runs in the foreground, normally as *rasterd.service*, and serves the D-Bus
name *io.rasterd1*. It needs a board file, *rasterd.conf*(5), and never probes a
bus on a guess.

*rasterd* has not been run on physical chips. Software that polls is no
substitute for a chassis's own protection circuits.

In _/usr/share/doc/rasterd_, _service.md_ describes the service, and _faults.md_
says what to do about an X-ray trip, a lost lock or a failing bus.

# OPTIONS

*--config* _file_
	The board file.

*--profiles* _dir_
	A folder of profile files, in place of both default folders. Repeat it, lowest
	layer first; see *rasterd-profiles*(5).

*--state-dir* _dir_
	Where adjustments, deployed bundles and the X-ray lockout are kept.

*--simulate*
	Run *rasterd-sim*, the same daemon on a simulated board, with these options.
	Without *--config* it has all three chips. Without
	*--state-dir* its state stays in memory.

*--session*
	Use the session bus, not the system bus.

*--wait-for-bus*
	If the I2C adapter is absent, start in the _bus_ fault and heal when it
	appears, instead of exiting.

*--safe-state*
	Turn the deflection, the power and the degauss coil off, mute, set each other
	output to its default, and exit. The unit runs this whenever the
	daemon has ended, since the chips keep running after a crash. If another
	process holds the bus, the chips are left to it. If the board file is broken
	or gone, the state folder's copy from the last start stands in for it.
	With *--wait-for-bus*, it waits up to a minute for the adapter. That is how
	_rasterd-safe.service_ runs it, early in the boot.

*--version*
	Print the version.

*-h*, *--help*
	Print a summary of the options.

# ENVIRONMENT

_RUNTIME_DIRECTORY_
	A folder in memory, where an X-ray trip is marked at once. The service has
	_/run/rasterd_.

# SIGNALS

*SIGTERM*, *SIGINT*, *SIGQUIT*
	Turn the deflection off and exit. The daemon also does so if it loses D-Bus.

*SIGHUP*
	Read the profile folders again, all or nothing. A change to the board file
	takes a restart.

# LOGGING

Under systemd, events go to the journal with the fields *RASTERD_EVENT*,
*RASTERD_STATE*, *RASTERD_FAULT*, *RASTERD_INPUT*, *RASTERD_FORMAT*,
*RASTERD_PROFILE* and *RASTERD_BUNDLE*. Otherwise they go to standard error.

The level *debug* adds the outcome of each call that can change something. The
log takes 100 messages of each priority in 10 seconds, and the next one after
that says how many were left out.

```
journalctl RASTERD_FAULT=x-ray
systemctl service-log-level rasterd debug
```

# EXIT STATUS

*0*
	Success.

*1*
	A failure, such as an adapter that cannot serve, or the loss of D-Bus.

*2*
	Wrong usage.

*78*
	The board file is missing or broken.

The unit restarts the daemon after any of these but 2 and 78.

# FILES

_/etc/rasterd/rasterd.conf_
	The board file. Without it the service does not start.

_/usr/share/rasterd/profiles_
	The stock profiles. An install from source has them under its prefix.

_/etc/rasterd/profiles.d_
	The site's profiles.

_/var/lib/rasterd_
	The state. Removing the package keeps it.

# SEE ALSO

*rasterctl*(1), *raster-osd*(1), *rasterd.conf*(5), *rasterd-profiles*(5)
