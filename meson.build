project(
  'rasterd',
  'c',
  version: '1.2.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized', 'sysconfdir=/etc',
                    'localstatedir=/var'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  cc.get_supported_arguments(
    '-Wno-unused-parameter',
    '-Wno-missing-field-initializers',
    '-Wformat=2',
    '-Wno-format-nonliteral',
    '-Wmissing-prototypes',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wvla',
  ),
  language: 'c',
)

libsystemd = dependency('libsystemd', version: '>= 252')
libconfig = dependency('libconfig', version: '>= 1.5')
libi2c = cc.find_library('i2c', has_headers: 'i2c/smbus.h')
libm = cc.find_library('m')
cmocka = dependency('cmocka', required: get_option('tests'))

config_dir = get_option('prefix') / get_option('sysconfdir') / 'rasterd'
data_dir = get_option('prefix') / get_option('datadir') / 'rasterd'
state_dir = get_option('prefix') / get_option('localstatedir') / 'lib' / 'rasterd'

build_config = configuration_data()
build_config.set_quoted('RASTERD_VERSION', meson.project_version())
build_config.set_quoted('RASTERD_BOARD_FILE', config_dir / 'rasterd.conf')
build_config.set_quoted('RASTERD_STOCK_PROFILES', data_dir / 'profiles')
build_config.set_quoted('RASTERD_SITE_PROFILES', config_dir / 'profiles.d')
build_config.set_quoted('RASTERD_STATE_DIR', state_dir)
configure_file(output: 'build-config.h', configuration: build_config)
top_include = include_directories('.')

subdir('daemon')
subdir('lib')
subdir('tools')
subdir('conf')
subdir('dbus')
subdir('systemd')
subdir('docs')
if cmocka.found()
  subdir('tests')
endif
