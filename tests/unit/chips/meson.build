test(
  'chips-drivers',
  executable('test-drivers', 'test-drivers.c', include_directories: tests_include,
             dependencies: [board_dep, cmocka]),
  suite: 'unit',
)
test(
  'chips-ivad',
  executable('test-ivad', 'test-ivad.c', include_directories: tests_include,
             dependencies: [board_dep, sim_dep, cmocka]),
  suite: 'unit',
)
