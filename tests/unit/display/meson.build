rig_needs = [system_dep, fitting_dep, cmocka]
rig_dep = declare_dependency(
  link_with: static_library('rig', 'person.c', 'rig.c', include_directories: tests_include, dependencies: rig_needs),
  include_directories: [tests_include, include_directories('.')],
  dependencies: rig_needs,
)

foreach name : ['pace', 'switching', 'sources', 'mode', 'host', 'crossing', 'history', 'boards', 'adjusting', 'faults',
                'adapters', 'bench', 'verify', 'corrections', 'chassis', 'degauss', 'parts-file', 'chaos', 'imac']
  program = executable('test-' + name, 'test-' + name + '.c', dependencies: rig_dep,
                       c_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()))
  test('display-' + name, program, suite: 'unit', timeout: 900)
  if name == 'chaos'
    # glibc counts the freed chunks in its per-thread cache as memory in use.
    benchmark('thirty-days', program, args: '30', env: 'GLIBC_TUNABLES=glibc.malloc.tcache_count=0',
              timeout: 1800, verbose: true)
  endif
endforeach
