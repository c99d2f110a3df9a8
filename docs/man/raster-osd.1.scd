raster-osd(1)

# NAME

raster-osd - on-screen menu and test patterns for rasterd

# SYNOPSIS

*raster-osd* [_OPTION_...]

# DESCRIPTION

*raster-osd* draws a menu of the controls that the board has, on a test pattern
or over another program's picture. It runs on Wayland, X11 or bare KMS. A banner
shows a new format, no signal, out of range or a fault. It never waits for
*rasterd*(8), and carries on when the daemon is back.

Members of the group *rasterd-osd* can adjust the viewer's controls. Root and
members of *rasterd-admin* also get the service page. Anyone else can only look.

# OPTIONS

*--overlay*
	Draw over the picture, and stay hidden until the Menu key, a new format or a
	fault calls it up. Wayland needs a compositor with a layer shell. On KMS it
	takes the whole screen, and is black while hidden.

*--keys-only*
	Draw nothing, and leave the screen to the program that has it. Keys move and
	size that program's picture: see KEYS WITH NO SCREEN.

*--menu-key* _NAME_
	A further Menu key, by the name that *evtest*(1) prints, such as *KEY_9*.

*--rotate* _DEGREES_
	Turn all that is drawn, and the arrows of *--keys-only*, clockwise by *90*,
	*180* or *270*: for an upright tube.

*--timeout* _SECONDS_
	Hide the overlay's menu this long after the last key. The default is 20, and
	0 means never.

*--pattern* _NAME_
	One of *crosshatch* (the default), *dots*, *moire*, *bars*, *white* and
	*black*. An overlay has none by default, and shows one only behind its menu.

*--page* _NAME_
	Start at a page: *main*, *input*, *profile*, *source*, *information*,
	*service*, *undo*, *reset*, *reset-all*, *clear-fault*, *unsaved*, or a group
	of controls such as *shape*. A control's name shows that control alone, and
	*none* starts with the menu closed. The default is *main*, or *none* for a
	snapshot or an overlay.

*--size* _WIDTHxHEIGHT_
	Open a window of this size in place of the full screen, or set the size of
	a snapshot (800x600 by default). From 256x192 to 8192x8192. On Wayland the
	window has no title bar of its own.

*--preview*
	Show the pattern as an imaginary tube would, computed from the registers of
	a simulated board, in a window. Needs *rasterd --simulate*, and root or the
	group *rasterd-admin*.

*--snapshot* _FILE_
	Write one frame as a PNG file, and end. Needs no display. With *--overlay*
	the file has alpha. Without that, *--preview* or *--page* it is the bare
	pattern, and needs no daemon.

*--beside* _FILE_
	Put an earlier snapshot at the left of the new one.

*--backend* _NAME_
	*wayland*, *x11* or *kms*, in place of the one that the environment implies.

*--output* _NAME_
	The screen to use, such as *VGA-1*.

*--input* _FOLDER_
	Read remotes and buttons from the files there that have "event" in their
	name, or with *none* from nowhere. The default is _/dev/input_ for an overlay
	and on KMS, and otherwise *none*.

*--session*
	Find the daemon on the session bus.

*-h*, *--help*
	Print a summary of the options.

*--version*
	Print the version.

# KEYS

*Menu*
	Open or close the menu, and end a standby. SIGUSR1 does the same.

*Up*, *Down*
	Select a row.

*Left*, *Right*
	Adjust the control, by one code a press. A held key takes larger steps
	through a long range. On other rows, leave or enter a page.

*OK*, *Enter*
	Choose. On a control, show it alone, to leave the pattern clear.

*Back*, *Exit*, *Escape*, *Backspace*
	Go back, or close the menu. Without *--overlay*, an arrow, Enter or Escape
	opens it again.

*Power*
	Turn standby on or off.

*Input*
	Select the next input.

*P*
	Show the next pattern.

*Q*
	Quit, except in an overlay. Like closing the menu, it warns of unsaved
	changes.

*1* to *9*, *0*
	With *--preview*, plug in a simulated source, or unplug it.

A remote or a front panel sends these codes:

- Menu: KEY_MENU, KEY_ROOT_MENU, KEY_SETUP, KEY_MEDIA
- OK: KEY_OK, KEY_SELECT, KEY_ENTER
- Back: KEY_BACK, KEY_EXIT, KEY_ESC
- Power: KEY_POWER, KEY_POWER2, KEY_SLEEP
- Input: KEY_VIDEO, KEY_VIDEO_NEXT, KEY_SWITCHVIDEOMODE

# KEYS WITH NO SCREEN

With *--keys-only*, Menu takes the keys from the game, and the arrows move the
picture. After OK, Up and Right make it larger, and Down and Left smaller. A
second OK saves. Back, or Menu again, drops the changes. After *--timeout*, or
when the source changes, the game has its keys back and the changes stay unsaved.

With one pair of arrows, each OK goes on to the next of four steps: up or down,
sideways, height and width. A step that the board has no control for is left out.

A game pad's stick counts as the arrows, and its first two buttons as OK and
Back. So do Left Ctrl and Left Alt, which keyboard encoders send.

# ENVIRONMENT

*WAYLAND_DISPLAY*, *DISPLAY*
	The first that is set picks Wayland or X11. With neither, it uses KMS.

*SDL_VIDEODRIVER*
	*kmsdrm*, *wayland* or *x11*: another way to give *--backend*.

*DBUS_SYSTEM_BUS_ADDRESS*
	The bus to use as the system bus.

# UNITS

The system unit _raster-osd.service_ runs the overlay on KMS, and the user unit of
that name runs it in a graphical session. Neither is enabled at first. Each passes
on its variable *OPTIONS*.

# EXIT STATUS

0 for success, also after SIGINT or SIGTERM; 1 for a failure; 2 for wrong usage.

# EXAMPLES

Set convergence:

	raster-osd --pattern dots --page none

Picture a page of the menu as a 240-line screen shows it:

	raster-osd --page shape --size 320x240 --snapshot shape.png

# SEE ALSO

*rasterd*(8), *rasterctl*(1)
