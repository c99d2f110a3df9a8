# tests/daemon runs these against a daemon.
executable('scenarios', 'scenarios.c', dependencies: [client_dep, cmocka], include_directories: tests_include)
executable('objects', 'objects.c', dependencies: client_dep)
foreach example : ['follow', 'menu', 'status']
  executable(example, '../../docs/examples' / example + '.c', dependencies: client_dep)
endforeach
