drm = dependency('libdrm', required: false)
if drm.found()
  shared_module(
    'fake-drm',
    'fake-drm.c',
    dependencies: drm.partial_dependency(compile_args: true),
    c_args: '-fno-sanitize=all',
    link_args: '-fno-sanitize=all',
  )
  executable('set-mode', 'set-mode.c', dependencies: drm)

  test_kms_mode = executable(
    'test-kms-mode',
    ['test-kms-mode.c', '../../tools/raster-osd/kms-mode.c'],
    include_directories: [tests_include, include_directories('../../tools/raster-osd')],
    dependencies: [cmocka, drm.partial_dependency(compile_args: true)],
  )
  test('kms-mode', test_kms_mode, suite: 'unit')
endif
