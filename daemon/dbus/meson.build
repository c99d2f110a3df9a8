dbus_api = custom_target(
  input: ['generate.py', '../../dbus/io.rasterd1.xml'],
  output: ['api.h', 'api.c', 'api-simulator.c'],
  command: [find_program('python3'), '-B', '@INPUT@', '@OUTDIR@'],
)

dbus_needs = [system_dep, libsystemd]
dbus_lib = static_library(
  'dbus',
  dbus_api[0],
  dbus_api[1],
  files(
    'adjust-interface.c',
    'attendant.c',
    'backup.c',
    'call.c',
    'connection.c',
    'deploy-report.c',
    'deployment.c',
    'display-interface.c',
    'health.c',
    'lists.c',
    'log-interface.c',
    'loop.c',
    'manage.c',
    'message.c',
    'order.c',
    'properties.c',
    'readers.c',
    'record.c',
    'reports.c',
    'service-interface.c',
    'signals.c',
    'sleep.c',
    'source-interface.c',
    'trace.c',
    'verify.c',
    'warnings.c',
    'writer.c',
  ),
  include_directories: daemon_include,
  dependencies: dbus_needs,
)
dbus_dep = declare_dependency(
  sources: dbus_api[0],
  link_with: dbus_lib,
  include_directories: daemon_include,
  dependencies: dbus_needs,
)
