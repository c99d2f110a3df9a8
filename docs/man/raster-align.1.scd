raster-align(1)

# NAME

raster-align - straighten a tube's picture through a camera

# SYNOPSIS

*raster-align* [_OPTION_...]++
*raster-align --measure* _PHOTO_ [_OPTION_...]

# DESCRIPTION

*raster-align* photographs a crosshatch on the tube, learns what each geometry
control does by moving it, and sets the controls so that the worst crossing is
as near its place as they allow. It works on the source that is up, through
*rasterd*(8). Members of *rasterd-osd* get the viewer's controls. Root and
members of *rasterd-admin* also get linearity, and may align a sealed unit.
It refuses to start during a title.

It moves the sliders of the groups _position_, _shape_, _linearity_ and
_geometry_, and those named _h_size_, _v_size_, _h_position_, _v_position_,
_width_, _height_, _rotation_, _tilt_, _trapezoid_, _h_linearity_,
_v_linearity_, _s_correction_ and _c_correction_. It leaves out any that needs
the mute, or that a profile or a save has turned off. No write moves a control
by more than a sixteenth of its range.

# OPTIONS

*--camera* _DEVICE_
	A V4L2 webcam. The default is _/dev/video0_. Its exposure is fixed at a whole
	number of fields, and its focus and white balance are held, until the end.

*--camera-command* _COMMAND_
	A shell command that takes a new photo and prints it, as a JPEG or a PNG,
	within 60 seconds.

*--grid* _COLUMNS_*x*_ROWS_
	The source shows its own crosshatch, with so many cells between its outer
	lines: 4 to 64 each way. Otherwise this machine shows one of 16x12, on
	Wayland, X11 or KMS, and Escape interrupts.

*--output* _NAME_
	The screen to show that on, such as _VGA-1_.

*--corners* _X,Y,X,Y,X,Y,X,Y_
	The bezel's opening in the upright photo, clockwise from the top left. For a
	rounded corner, give the point where the sides would meet. Otherwise it is
	found.

*--fill* _PERCENT_
	The share of the opening that the outer lines are to span, from 50 to 130.
	Over 100 is overscan. The default is 96.

*--settle* _MILLISECONDS_
	The wait before each photo. The default is 600.

*--save*
	Save the result, and with it the source's other unsaved values.

*--measure* _PHOTO_
	Print the figures of one photo, and what to turn. It needs no daemon. A photo
	may have up to 210 megapixels, and is turned as its EXIF tag says.

*--report* _FILE_
	Where the picture of the result goes, as a PNG. A dot marks each crossing,
	with a line to its place: green within 0.3 % of the width, amber within 1 %.
	The blue frame is the opening.

*--json*
	Print one JSON object, and draw no picture unless *--report* asks for one.

*--session*
	Find rasterd on the session bus.

*-h*, *--help*, *--version*
	Print the usage or the version.

# FIGURES

Each is a percentage, and is named by its JSON key. Without the bezel in the
photo, the first seven are null.

_width_, _height_
	Of the opening, between the outer lines at their middles.

_h_centre_, _v_centre_
	Of the opening. Positive is to the right, or down.

_tilt_
	The slope of the middle row. Positive is clockwise, and 1 % is 0.57°.

_parallelogram_
	The lean of the sides beyond that, of the height. Positive has the top to the
	right.

_keystone_
	How much wider the top is than the bottom, of the width.

_pincushion_, _v_pincushion_
	How far each side bends inward, of the width; and the top and the bottom, of
	the height.

_bow_
	How far the middles of both sides bend to the right, of the width.

_h_linearity_, _v_linearity_
	The largest cell less the smallest, over their sum, along the middle row or
	column.

# JSON

Places are _x_ and _y_ in the upright photo, where the first pixel's centre is
0,0. Every object has _report_, the picture's path or null. A failure has
_error_. A success has _corners_ and _note_, and:

With *--measure*
	The figures; _advice_, by figure; the cells, as _columns_ and _rows_; and
	_crossings_, each with _x_, _y_, _column_ and _row_.

Otherwise
	_before_ and _after_, each with _worst_percent_ and _controls_; _photos_;
	_saved_; and the names of the controls that are _out_of_range_ or have
	_no_effect_.

# FILES

_~/.cache/raster-align/effects.json_
	What the controls did last time, which saves photos on the next mode. It is
	learnt again if it is missing or proves wrong. *XDG_CACHE_HOME* moves it.

_~/.cache/raster-align/report.png_
	The picture, if no other place was named.

# EXIT STATUS

0 on success, 1 on failure and 2 for wrong usage. After a failure or Ctrl-C,
every value is put back. If the source has gone or a title has begun, a process
stays behind to do so once it can. It ends with rasterd.

# SEE ALSO

*rasterctl*(1), *raster-osd*(1), _/usr/share/doc/rasterd/camera.md_
