raster-osd(1)

# NAME

raster-osd - on-screen menu and test patterns for rasterd

# SYNOPSIS

*raster-osd* [_OPTION_...]

# DESCRIPTION

*raster-osd* draws a test pattern and a menu of the controls that the board has.
It fills the screen on KMS/DRM, Wayland or X11. A banner shows a new format, no
signal, out of range or a fault. It never waits for *rasterd*(8), shows when the
daemon is away, and carries on when it is back.

Members of the group *rasterd-osd* can adjust the viewer's controls. Root and
members of *rasterd-admin* also get the service page. Anyone else can only look.

# OPTIONS

*--pattern* _NAME_
	One of *crosshatch* (the default), *dots*, *moire*, *bars*, *white* and
	*black*.

*--page* _NAME_
	Start at a page: *main*, *input*, *profile*, *source*, *information*,
	*service*, *reset*, *reset-all*, *clear-fault*, *unsaved*, or a group of
	controls such as *shape*. A control's name shows that control alone, and
	*none* starts with the menu closed. The default is *main*, or *none* for a
	snapshot.

*--size* _WIDTHxHEIGHT_
	Open a window of this size in place of the full screen, or set the size of
	a snapshot (800x600 by default). From 256x192 to 8192x8192.

*--preview*
	Show the pattern as an imaginary tube would, computed from the registers of
	a simulated board, in a window. Needs *rasterd --simulate*, and root or the
	group *rasterd-admin*.

*--snapshot* _FILE_
	Write one frame as a PNG file, and end. Needs no display. With neither
	*--preview* nor *--page* it writes the bare pattern, and needs no daemon.

*--beside* _FILE_
	Put an earlier snapshot at the left of the new one.

*--session*
	Find the daemon on the session bus.

*-h*, *--help*
	Print a summary of the options.

*--version*
	Print the version.

# KEYS

*Up*, *Down*
	Select a row.

*Left*, *Right*
	Adjust the control. On other rows, leave or enter a page.

*Enter*
	Choose. On a control, show it alone, to leave the pattern clear.

*Escape*, *Backspace*
	Go back, or close the menu. An arrow, Enter or Escape opens it again.

*P*
	Show the next pattern.

*Q*
	Quit. Like closing the menu, it warns of unsaved changes.

*1* to *9*, *0*
	With *--preview*, plug in a simulated source, or unplug it.

# ENVIRONMENT

*SDL_VIDEODRIVER*
	*kmsdrm*, *wayland* or *x11*, to override SDL's choice.

*DBUS_SYSTEM_BUS_ADDRESS*
	The bus to use as the system bus.

# EXIT STATUS

0 for success, also after SIGINT or SIGTERM; 1 for a failure; 2 for wrong usage.

# EXAMPLES

Set convergence:

	raster-osd --pattern dots --page none

Picture a page of the menu as a 240-line screen shows it:

	raster-osd --page shape --size 320x240 --snapshot shape.png

# SEE ALSO

*rasterd*(8), *rasterctl*(1)
