# tests/daemon/test_client.py runs these against a daemon.
executable('scenarios', 'scenarios.c', dependencies: [client_dep, cmocka], include_directories: tests_include)
executable('follow', '../../docs/examples/follow.c', dependencies: client_dep)
