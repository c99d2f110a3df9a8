test(
  'machine',
  executable('test-machine', 'test-machine.c', include_directories: tests_include,
             dependencies: [display_dep, cmocka]),
  suite: 'unit',
)
test(
  'machine-page',
  find_program('page'),
  args: [meson.project_build_root(), '--check'],
  depends: executable('machine-page', 'machine-page.c', dependencies: display_dep),
  suite: 'docs',
)
