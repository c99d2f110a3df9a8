rasterctl(1)

# NAME

rasterctl - look at, adjust and service a display that rasterd controls

# SYNOPSIS

*rasterctl* _command_ [_argument_...] [_option_...]

# OPTIONS

Options go before or after the command. *--* ends them.

*--json*
	Print the result, or the error, as one line of JSON. See *JSON*.

*--session*
	Use the session bus, for *rasterd --session*.

*-h*, *--help*
	Describe rasterctl, or one command.

*--version*
	Print rasterctl's version.

# LOOKING

Anyone may use these.

*status*
	Show the state and its reason, the format, the profile, the input and any
	warnings; whether any source has unsaved values; and the time left to confirm
	a bundle. Measured rates are the counter's: one count is about 0.4 kHz and 2 Hz.

*controls*
	List this board's controls, with their values, what each comes to in the
	datasheet's unit or as a percentage, their ranges within the board's limits,
	where each value comes from, and each layer's part of it.

*get* [*--value*] [_control_...]
	Print _control_=_value_ lines, as *set* takes them, or only the values.

*formats*
	List the formats that can be identified.

*profiles*
	List the profiles. \* marks one in use, and + one that *profile* can pick.

*adjustments*
	List every source's saved and unsaved values, the selections and the learnt
	formats. Values that no source reaches any more are listed with the reason.

*health* [*--prometheus* [_file_]]
	Show the fault and the warnings, the lasting counts of faults with their
	dates, the hours with the drive on, and what was adjusted since the seal.
	It fails if there is a fault, a
	warning or no daemon. With *--prometheus* it prints the same for
	node_exporter's textfile collector, or replaces _file_ with that.

*describe* *edid*|*switchres* [*--config* _board_]
	Print what the board can show from this machine: as an EDID for the kernel, or
	as the lines for switchres.ini. It asks the daemon, or else reads the board file.

*events*
	Print the daemon's latest events.

*monitor*
	Print changes as they happen, across restarts of the daemon, until Ctrl-C.

*wait* [_state_] [*--format* _name_] [*--timeout* _seconds_]
	Wait for a state: locked (the default), no-signal, detecting, out-of-range,
	standby, fault or service. It fails after 30 seconds, or never with a
	timeout of 0.

# ADJUSTING

These need root, or the group rasterd-osd or rasterd-admin. Service controls
need root or rasterd-admin; for those users *save*, *revert*, *reset*, *copy*
and *undo* cover them too.

A _source_ is *current*, or a name as *adjustments* prints it, such as 480p/sync1,
320x224@59.19 or title:sf2.
_/usr/share/doc/rasterd/profiles.md_ has the rules for these names, and for whom
a saved value serves.

*set* _control_=_value_ | _control_+=_n_ | _control_-=_n_ ...
	Change all of these controls or none, and print their new values. A value is
	a register code, in decimal or after 0x, or the name of a choice. Letter case
	does not matter. A value out of range is an error; a step stops at the limit.

*save*
	Store this source's adjustments, and say where they went: to its calibration,
	or to offsets during a title and for a viewer on a sealed unit.

*revert*
	Drop this source's unsaved adjustments.

*reset*
	Drop the unsaved adjustments, and those that *save* would write to.

*copy* [*--b-plus*] _source_ _source_
	Save the geometry that the first source shows for the second. Neither needs to
	be connected. B+ is copied only with *--b-plus*.

*undo*
	Take back the last *save*, *copy*, *reset*, *forget*, *clear-trim* or
	*factory-reset*.

*input* _name_|*auto*
	Select a wired input. *auto* stays while there is a signal, and otherwise
	looks for one. The choice outlives a restart.

*profile* _name_|*auto*
	Pick and remember a profile for this source, where sources look alike, as
	240p and 480i do. *auto* returns to the best match.

*standby* *on*|*off*
	Turn the deflection off or on. Neither a signal nor a restart ends this
	standby.

*degauss*
	Demagnetize the tube, where the board file describes a coil. It must then
	rest, and a restart does not shorten that.

# ANNOUNCING

These need root, or the group rasterd-source or rasterd-admin, and *host* in the
board file. _host.md_ has the rules.

*announce* _h_hz_ _v_hz_ [*--interlaced*]
	Say which mode this machine is about to set. _v_hz_ counts fields. It returns
	once the tube is safe for the change.

*announce* *--modeline* _text_
	The same with the whole timing, which fit needs. _text_ holds one mode, among
	any other lines: an X11 modeline, as from xrandr, cvt or switchres; a Pi's
	hdmi_timings or dpi_timings; a MiSTer's video_mode; a line of modetest,
	kmsprint or the kernel; or a mode's object from drm_info -j.

*announce* *--follow* [_connector_]
	Read the mode of a video output, such as VGA-1, and announce each change until
	Ctrl-C. With one screen, the connector may be left out.

*announce* *off*
	End the announcement.

*title* _name_|*off* [*--* _command_...]
	Name what is playing, so that its offsets apply: until the next title, *off* or
	a reboot. With a command, it lasts while that runs; the command runs even if the
	title is refused, and gives the exit status. This needs no *host*. *announce*
	takes *--title* _name_ to do both in one step. *title --* _name_ takes any name,
	even off.

# DEPLOYING

Anyone may *check* and *export*. The others need root or the group
rasterd-admin. A _file_ of - is standard input.

*check* [*--config* _board_] [*--stock* _dir_] [*--profiles* _dir_] [*--state-dir* _dir_] [_file_...]
	Check profile files with no daemon, and print what each profile resolves to.
	The files form one layer above the stock profiles, which are the installed
	ones or those in _dir_. A folder is a layer of its own. With a board file,
	its chips and limits apply, and it is checked too. It warns of a profile that
	can never be chosen, and of a deflection with no limit on B+ or no mute.
	With a board file alone, it also warns if that would put this unit's site
	profiles or deployed bundle out of use. *--profiles* and *--state-dir* say
	where those are, as for *rasterd*(8).

*deploy* [*--dry-run*] [*--confirm-within* _seconds_] [*--clear-trim*] _file_
	Store and apply a bundle of profiles in place of the one before, or refuse it
	whole. It prints what changes on the tube for each source, and the values that
	saved ones hide. *--dry-run* prints that and changes nothing. With *--confirm-within*, it
	is rolled back after that time, or at a restart, unless *confirm* came.
	*--clear-trim* also forgets this unit's adjustments.

*confirm*
	Keep a bundle that awaits confirmation.

*rollback*
	Return to the bundle before.

*export* [*--unit*]
	Print the effective profiles as a bundle, with saved adjustments and learnt
	formats. *--unit* adds the calibrated h_free_run, which suits no other unit. It
	warns of what it leaves out.

*backup* _file_
	Write the board file, the site's files, the bundle and all that is saved to one
	file, or with - to standard output.

*restore* [*--dry-run*] [*--replace-board*|*--keep-board*] _file_|*--undo*
	Make this unit what a backup says, or what it was before the last restore: all
	or nothing. A board file that differs needs one of the two options. A new card
	needs no daemon. *--config*, *--profiles*, *--state-dir* and *--stock* name the
	daemon's files, if they are not in the usual places. _backup.md_ has the rules.

*reload*
	Read the profile folders again. A broken file leaves the running set in
	place.

*clear-trim*
	Forget this unit's adjustments, for every source. Unit-wide ones, such as the
	calibrated h_free_run, stay.

# SERVICING

Anyone may use *doctor*. The others need root or the group rasterd-admin.

*doctor* [*--config* _board_] [*--root* _dir_]
	Show which chips answer, their status, registers and error counts, and the
	likely cause of any trouble. With no daemon, look for the reason in the
	installation, the board file and the list of adapters, all under _dir_ if it
	is given. It never starts the daemon or touches the I2C bus. It fails if it
	finds an error.

*forget* _source_|*unit*
	Forget a source's adjustments, a learnt format, or the unit-wide values.

*seal* *on*|*off*
	On a sealed unit, a viewer's changes are saved as offsets, and a viewer's
	*reset* returns to the calibration.

*name* _format_|*current* _name_
	Name a learnt format, or learn the present source under that name.

*factory-reset*
	Forget all that was set on this unit, the calibrated h_free_run too. The site's
	files, the bundle, standby and an X-ray lockout stay.

*clear-fault*
	End an X-ray lockout, or give a format that did not lock another try. Find
	the cause of an X-ray trip first.

*trace* [*--fault*]
	Print the latest 512 I2C transfers, with their times, bytes and fields. Equal
	ones in a row share a line. With *--fault*, print those that were kept at the
	last fault instead. A bus that fails again before there is a picture keeps
	its first trace. A restart of the daemon loses both.

*verify* [*--hv-disconnected*] [_point_...]
	Check a new board with an oscilloscope: each point on which the datasheets
	leave doubt, most dangerous first, or only those named. It asks you to confirm
	that the high-voltage stage is disconnected, unless the option does. Questions
	go to standard error; answer yes, no, skip or quit. The report ends with the
	board-file lines that correct what differed. However it ends, it leaves the
	display in standby. Exit status 1 if a point was corrected or failed, or if it
	stopped short.

*calibrate*
	With the lowest line rate on the input, find and store h_free_run, with a
	margin for drift. It returns when the picture is back. Progress goes to
	standard error. A failure or Ctrl-C restores the old value.

*burn-in* *2*|*3* _seconds_, *burn-in stop*
	Run the deflection at two or three times the board's f0, or stop doing so.
	It returns at once, and the daemon ends the burn-in by itself.

# SIMULATING

These need *rasterd --simulate*, and root or the group rasterd-admin.

*sim plug* _format_ | _h_hz_ _v_hz_
	Feed an input with a source. *--input* is hd3, sync1, sync2 or decoder; the
	default is the main picture's. *--color* is monochrome, ntsc, ntsc-4.43, pal,
	pal-m, pal-n or secam. *--h-positive*, *--v-positive*, *--composite* and
	*--noisy* describe the signal.

*sim unplug* [*--input* _input_]
	Take a source away.

*sim inject* _fault_ [_amount_]
	Cause a fault: x-ray, reset-ta1318, reset-s1d2512, reset-ta1270, h-unlock (in
	ms), bad-reading and bus-error (a count), bus-dead, bus-ok, no-lock, lock-ok.
	Where the board file has them: reset-_chip_, lose-_output_, restore-_output_,
	and for the H lock line, line-high, line-low, line-gone, line-ok.

*sim set* _name_ _value_
	Set drift, drag or bad_readings, as a fraction, f0_hz, capture_margin_hz or
	temperature_c. A variant such as drive_at_80, set to 1, makes the board follow
	another reading of a datasheet.

*sim probe* _chip_ _pin_
	Show a pin that *verify* names, as an oscilloscope would.

*sim registers*
	Print what the chips really hold.

*sim board*
	Show the drive, the mute and the bus traffic.

*sim breaches*
	List the breaches of datasheet rules. It fails if there are any.

# JSON

The result is one object. Later releases add keys, and never rename or remove
one. The text for people may change. Inside lists, the keys are those of the
D-Bus API, io.rasterd1.xml.

*status*, *wait*
	The D-Bus properties in snake case: state, format, h_frequency (in Hz), ...

*controls*, *formats*, *profiles*, *adjustments*, *events*, *sim registers*, *sim board*, *sim breaches*
	One key, which is the command's last word.

*get*, *set*
	values: each control's code by its name.

*monitor*
	An object a line, with time_usec and event: appeared, status_changed (both
	with status), vanished, format_changed (format, profile), controls_changed
	(values, sender), faulted (kind, message), calibration_progress (value, max)
	or calibration_finished (success, value, message).

*announce*
	h_hz, v_hz, interlaced, and a modeline's h_timing and v_timing. With
	*--follow*, an object a line, which also has connector and refusal.

*describe*
	edid, in hexadecimal; or crt_ranges.

*check*
	ok, warnings, and profiles: name, inherits, file, automatic, match, controls,
	origins.

*deploy*
	changed, dry_run, id, previous_id, warnings; changes: profile, control, from,
	to, hidden, note; effects: source, profile, control, from, to; and hidden:
	source, profile, control, stated, shown.

*export*, *backup*
	warnings, and text or file.

*restore*
	As *deploy*, with needs_restart, board_file, site_folders, and files: path,
	action.

*save*
	saved: source, layer.

*title*
	title, and a command's exit_status.

*undo*
	undone: save, copy, reset, forget, clear, factory-reset or upgrade.

*doctor*
	ok, version, and findings: severity (error, warning or note), id, message.
	With a daemon, also status, chips, counters and events.

*trace*
	fault, transfers.

*verify*
	version, ended (why it stopped short), lines, and points: key, title, chip,
	probe, result, reading, answers, note, advice.

*sim probe*
	pulses, level_v, slope_v, bow_v, s_v, delay_lines, spread_lines.

*calibrate*
	success, value, message.

*burn-in*
	multiple, seconds.

The other commands print an empty object. A command that could not do its work
adds error, with the D-Bus error's name and a message, which also goes to
standard error.

# EXIT STATUS

0 for success, 1 for a failure, 2 for wrong usage.

# EXAMPLES

Adjust the picture and keep it:

```
rasterctl set v_size=70 pincushion+=2
rasterctl save
```

Copy one unit's calibration to another:

```
rasterctl export | ssh other rasterctl deploy -
```

# SEE ALSO

*rasterd*(8), *rasterd.conf*(5), *rasterd-profiles*(5), *raster-osd*(1)
