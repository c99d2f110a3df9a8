# The manual pages point to these for the rules.
install_data(
  'board-file.md',
  'chassis.md',
  'faults.md',
  'files.md',
  'formats.md',
  'host.md',
  'install.md',
  'profiles.md',
  install_dir: get_option('datadir') / 'doc' / 'rasterd',
)

scdoc = find_program('scdoc', required: get_option('man'), native: true)
if not scdoc.found()
  subdir_done()
endif

foreach page : ['rasterd.8', 'rasterd.conf.5', 'rasterd-profiles.5', 'rasterctl.1', 'raster-osd.1']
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
