sim_protocol_dep = declare_dependency(
  link_with: static_library('sim-protocol', 'protocol.c', dependencies: sim_dep),
  include_directories: include_directories('.'),
  dependencies: sim_dep,
)
sim_server = executable('sim-server', 'server.c', dependencies: sim_protocol_dep)

# Never sanitized, so that it also loads into programs that are not, such as i2cset.
fake_i2c = shared_module(
  'fake-i2c',
  files('lines.c', 'node.c', 'preload.c'),
  include_directories: daemon_include,
  dependencies: dependency('dl'),
  gnu_symbol_visibility: 'hidden',
  c_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
)
