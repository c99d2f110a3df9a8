foreach name : ['adapter', 'trace']
  test(
    'i2c-' + name,
    executable(
      'test-' + name,
      'test-' + name + '.c',
      include_directories: tests_include,
      dependencies: [i2c_dep, cmocka, dependency('threads')],
    ),
    suite: 'unit',
  )
endforeach
