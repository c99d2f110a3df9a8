# The whole manual, so that its links and those of the manual pages lead somewhere.
install_subdir(
  meson.current_source_dir(),
  strip_directory: true,
  exclude_directories: 'man',
  exclude_files: 'meson.build',
  install_dir: get_option('datadir') / 'doc' / 'rasterd',
  install_tag: 'doc',
)

scdoc = find_program('scdoc', required: get_option('man'), native: true)
if not scdoc.found()
  subdir_done()
endif

foreach page : ['rasterd.8', 'rasterd.conf.5', 'rasterd-profiles.5', 'rasterctl.1', 'raster-osd.1',
                'raster-align.1']
  custom_target(
    page,
    input: 'man' / page + '.scd',
    output: page,
    command: scdoc,
    feed: true,
    capture: true,
    install: true,
    install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
  )
endforeach
