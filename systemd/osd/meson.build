foreach unit, folder : {
  'raster-osd.service': unit_dir,
  'raster-osd.user.service': prefix / 'lib/systemd/user',
}
  file = configure_file(
    input: unit + '.in',
    output: unit,
    configuration: {
      'program': prefix / get_option('bindir') / 'raster-osd',
      'protect_home': protect_home,
    },
  )
  install_data(file, rename: 'raster-osd.service', install_dir: folder)
endforeach
install_data('raster-osd.sysusers', rename: 'raster-osd.conf', install_dir: 'lib/sysusers.d')
install_data('raster-osd.rules', install_dir: get_option('datadir') / 'polkit-1/rules.d')
