# systemd and udev search lib/ under both /usr and /usr/local, whatever libdir is.
prefix = get_option('prefix')
unit_dir = prefix / 'lib/systemd/system'
protect_home = prefix.startswith('/home/') or prefix.startswith('/root/') ? 'read-only' : 'yes'
if prefix == '/usr'
  # Debian 12 still packages units in /lib.
  systemd = dependency('systemd', required: false)
  if systemd.found()
    unit_dir = systemd.get_variable('systemdsystemunitdir')
  endif
endif

unit_values = {
  'daemon': prefix / get_option('sbindir') / 'rasterd',
  'rasterctl': prefix / get_option('bindir') / 'rasterctl',
  'board_file': config_dir / 'rasterd.conf',
  # The only folder that the service can write.
  'state_option': state_dir == '/var/lib/rasterd' ? '' : ' --state-dir /var/lib/rasterd',
  'protect_home': protect_home,
}
units = ['rasterd.service', 'rasterd-safe.service']
if is_variable('rasterctl')
  units += 'rasterd-follow.service'
endif
foreach unit : units
  configure_file(
    input: unit + '.in',
    output: unit,
    configuration: unit_values,
    install_dir: unit_dir,
  )
endforeach
install_symlink(
  'rasterd-safe.service',
  pointing_to: '../rasterd-safe.service',
  install_dir: unit_dir / 'sysinit.target.wants',
)
install_data('rasterd.tmpfiles', rename: 'rasterd.conf', install_dir: 'lib/tmpfiles.d')
install_data('rasterd.sysusers', rename: 'rasterd.conf', install_dir: 'lib/sysusers.d')
install_data('rasterd.modules-load', rename: 'rasterd.conf', install_dir: 'lib/modules-load.d')
install_data('60-rasterd.rules', install_dir: 'lib/udev/rules.d')
if is_variable('raster_osd')
  subdir('osd')
endif

if prefix in ['/usr', '/usr/local'] and not meson.is_cross_build()
  meson.add_install_script('after-install')
endif
