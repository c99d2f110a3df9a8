test(
  'detection',
  executable('test-detection', 'test-detection.c', include_directories: tests_include,
             dependencies: [display_dep, sim_dep, cmocka]),
  suite: 'unit',
)
