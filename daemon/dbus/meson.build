dbus_needs = [system_dep, libsystemd]
dbus_lib = static_library(
  'dbus',
  files(
    'adjust-interface.c',
    'announce.c',
    'call.c',
    'connection.c',
    'deployment.c',
    'display-interface.c',
    'lists.c',
    'log-interface.c',
    'loop.c',
    'message.c',
    'order.c',
    'readers.c',
    'record.c',
    'reports.c',
    'service-interface.c',
    'simulator-faults.c',
    'simulator-interface.c',
    'sleep.c',
    'warnings.c',
    'writer.c',
  ),
  include_directories: daemon_include,
  dependencies: dbus_needs,
)
dbus_dep = declare_dependency(
  link_with: dbus_lib,
  include_directories: daemon_include,
  dependencies: dbus_needs,
)
