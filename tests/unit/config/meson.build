foreach name : ['document', 'text']
  test(
    'config-' + name,
    executable(
      'test-' + name,
      'test-' + name + '.c',
      include_directories: tests_include,
      dependencies: [config_dep, cmocka],
    ),
    suite: 'unit',
  )
endforeach
