# Never sanitized: it is loaded before the sanitizer's own library.
shared_module(
  'fake-evdev',
  'preload.c',
  dependencies: dependency('dl'),
  c_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
)
