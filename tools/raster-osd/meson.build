osd_deps = []
foreach name : ['cairo', 'cairo-xcb', 'libdrm', 'libevdev', 'libudev', 'wayland-client', 'xkbcommon',
                'xcb-aux', 'xcb-event', 'xcb-icccm', 'xcb-keysyms', 'xcb-randr', 'xcb-shape']
  osd_deps += dependency(name, required: get_option('osd'), include_type: 'system')
endforeach
protocols = dependency('wayland-protocols', required: get_option('osd'))
scanner = find_program('wayland-scanner', required: get_option('osd'), native: true)
foreach needed : osd_deps + [protocols, scanner]
  if not needed.found()
    subdir_done()
  endif
endforeach

subdir('protocols')

# raster-align shows its pattern through these too.
backends_dep = declare_dependency(
  link_with: static_library(
    'backends',
    files('backend.c', 'keys.c', 'kms-mode.c', 'kms.c', 'no-screen.c',
          'wayland-seat.c', 'wayland.c', 'x11.c'),
    dependencies: [osd_deps, protocols_dep],
  ),
  dependencies: osd_deps,
  sources: files('leaks.c'),
)

raster_osd = executable(
  'raster-osd',
  files(
    'app.c',
    'banner.c',
    'catalog.c',
    'deflection.c',
    'draw.c',
    'icon.c',
    'link.c',
    'main.c',
    'menu-view.c',
    'menu.c',
    'model.c',
    'options.c',
    'page.c',
    'pattern.c',
    'power-key.c',
    'preview.c',
    'probe.c',
    'remotes.c',
    'run.c',
    'scene.c',
    'sender.c',
    'snapshot.c',
    'source.c',
    'trim.c',
    'tube.c',
  ),
  include_directories: top_include,
  dependencies: [client_dep, backends_dep, libsystemd, libm],
  install: true,
  install_rpath: client_rpath,
)
