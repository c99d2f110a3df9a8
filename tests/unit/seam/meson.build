test(
  'seam',
  executable('test-seam', 'test-seam.c', include_directories: tests_include,
             dependencies: [system_dep, sim_dep, cmocka]),
  suite: 'unit',
)
test(
  'health',
  executable('test-health', 'test-health.c', include_directories: tests_include,
             dependencies: [core_dep, cmocka]),
  suite: 'unit',
)
test(
  'writer',
  executable('test-writer', 'test-writer.c', include_directories: tests_include,
             dependencies: [dbus_dep, cmocka]),
  suite: 'unit',
)
