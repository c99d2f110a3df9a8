sdl2 = dependency('sdl2', version: '>= 2.26', required: get_option('osd'), include_type: 'system')
cairo = dependency('cairo', version: '>= 1.16', required: get_option('osd'), include_type: 'system')
if not (sdl2.found() and cairo.found())
  subdir_done()
endif

raster_osd = executable(
  'raster-osd',
  files(
    'app.c',
    'banner.c',
    'catalog.c',
    'deflection.c',
    'draw.c',
    'icon.c',
    'main.c',
    'menu-view.c',
    'menu.c',
    'model.c',
    'options.c',
    'page.c',
    'pattern.c',
    'preview.c',
    'probe.c',
    'scene.c',
    'sender.c',
    'snapshot.c',
    'source.c',
    'tube.c',
    'waiter.c',
    'window.c',
  ),
  include_directories: top_include,
  dependencies: [client_dep, sdl2, cairo, libm],
  install: true,
  install_rpath: client_rpath,
)
