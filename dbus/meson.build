dbus_dir = get_option('datadir') / 'dbus-1'

# The bus finds activation files under /usr/local, but policies only in /usr/share and /etc.
policy_dir = dbus_dir / 'system.d'
if get_option('prefix') == '/usr/local'
  policy_dir = '/etc/dbus-1/system.d'
endif

install_data('io.rasterd1.conf', install_dir: policy_dir)
install_data('io.rasterd1.service', install_dir: dbus_dir / 'system-services')
install_data('io.rasterd1.xml', install_dir: dbus_dir / 'interfaces')
