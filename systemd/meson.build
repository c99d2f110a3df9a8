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

configure_file(
  input: 'rasterd.service.in',
  output: 'rasterd.service',
  configuration: {
    'daemon': prefix / get_option('sbindir') / 'rasterd',
    'board_file': config_dir / 'rasterd.conf',
    # StateDirectory= is the only folder that the service can write.
    'state_option': state_dir == '/var/lib/rasterd' ? '' : ' --state-dir %S/rasterd',
    'protect_home': protect_home,
  },
  install_dir: unit_dir,
)
install_data('rasterd.sysusers', rename: 'rasterd.conf', install_dir: 'lib/sysusers.d')
install_data('rasterd.modules-load', rename: 'rasterd.conf', install_dir: 'lib/modules-load.d')
install_data('60-rasterd.rules', install_dir: 'lib/udev/rules.d')
if is_variable('raster_osd')
  subdir('osd')
endif

if prefix in ['/usr', '/usr/local'] and not meson.is_cross_build()
  meson.add_install_script('after-install')
endif
