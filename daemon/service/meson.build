service_needs = [display_dep, sim_dep, i2c_dep, libsystemd]
service_lib = static_library(
  'service',
  files(
    'adjust-interface.c',
    'announce.c',
    'connection.c',
    'deployment.c',
    'display-interface.c',
    'hardware.c',
    'history.c',
    'lists.c',
    'log-interface.c',
    'log.c',
    'message.c',
    'options.c',
    'process.c',
    'service-interface.c',
    'service.c',
    'simulator-faults.c',
    'simulator-interface.c',
    'sleep.c',
    'warnings.c',
    'writer.c',
  ),
  include_directories: daemon_include,
  dependencies: service_needs,
)
service_dep = declare_dependency(
  link_with: service_lib,
  include_directories: daemon_include,
  dependencies: service_needs,
)
