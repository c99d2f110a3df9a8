install_data('profiles/stock.conf', install_dir: data_dir / 'profiles')
install_data(
  'boards/imac-g3.conf',
  'boards/multisync-monitor.conf',
  'boards/pip-television.conf',
  'boards/set-top-box.conf',
  'boards/whole-chassis.conf',
  install_dir: get_option('datadir') / 'doc' / 'rasterd' / 'examples',
)
install_subdir('front-ends', install_dir: data_dir)
