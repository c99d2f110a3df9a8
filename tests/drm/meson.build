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
endif
