client_include = include_directories('../include')
client_map = meson.current_source_dir() / 'rasterd-client.map'

client_lib = shared_library(
  'rasterd-client',
  files(
    'connection.c',
    'control.c',
    'failure.c',
    'format.c',
    'handle.c',
    'job.c',
    'methods.c',
    'object.c',
    'profile.c',
    'request.c',
    'simulator.c',
    'status.c',
    'subscription.c',
    'value.c',
    'wire.c',
  ),
  # From the daemon, only the headers util/clock.h and util/macro.h.
  include_directories: [client_include, daemon_include],
  dependencies: libsystemd,
  link_args: '-Wl,--version-script=' + client_map,
  link_depends: client_map,
  version: '1.2.0',
  install: true,
)
client_dep = declare_dependency(link_with: client_lib, include_directories: client_include)

foreach name : ['client', 'control', 'format', 'profile', 'status']
  install_headers('../include/rasterd' / name + '.h', subdir: 'rasterd')
endforeach
import('pkgconfig').generate(
  client_lib,
  name: 'rasterd-client',
  description: 'Client library for rasterd, the multisync display controller',
)

# For the programs that use the library: the dynamic linker searches only the usual prefixes.
client_rpath = ''
if get_option('prefix') not in ['/usr', '/usr/local']
  client_rpath = get_option('prefix') / get_option('libdir')
endif
