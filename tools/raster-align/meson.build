# The pattern is shown through the menu's back ends.
wanted = get_option('align').require(is_variable('backends_dep'),
                                     error_message: 'raster-align needs what raster-osd needs')
align_deps = []
foreach name : ['cminpack', 'json-c', 'libexif', 'libjpeg', 'libpng', 'libv4l2']
  align_deps += dependency(name, required: wanted, include_type: 'system')
  if not align_deps[-1].found()
    subdir_done()
  endif
endforeach

# What reads a photo. It knows nothing of the daemon, the camera or the screen.
photo_dep = declare_dependency(
  link_with: static_library(
    'photo',
    files(
      'base.c',
      'bezel.c',
      'crossing.c',
      'decode.c',
      'detect.c',
      'equations.c',
      'face.c',
      'grid.c',
      'image.c',
      'measure.c',
      'numbering.c',
      'perspective.c',
      'rays.c',
      'seeds.c',
      'sight.c',
      'surface.c',
    ),
    dependencies: align_deps,
  ),
  dependencies: [align_deps, libm],
)

raster_align = executable(
  'raster-align',
  files(
    'align.c',
    'arguments.c',
    'bench.c',
    'cache.c',
    'command-camera.c',
    'display.c',
    'learn.c',
    'main.c',
    'output.c',
    'plan.c',
    'report.c',
    'screen.c',
    'waiter.c',
    'webcam.c',
  ),
  include_directories: top_include,
  dependencies: [client_dep, backends_dep, photo_dep],
  install: true,
  install_rpath: client_rpath,
)

executable('demo-camera', 'demo/camera.c', dependencies: photo_dep)

install_data(
  'raster-align.bash',
  rename: 'raster-align',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
