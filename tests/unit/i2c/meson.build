test(
  'i2c-adapter',
  executable(
    'test-adapter',
    'test-adapter.c',
    include_directories: tests_include,
    dependencies: [i2c_dep, cmocka],
  ),
  suite: 'unit',
)
