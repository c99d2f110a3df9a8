# Never sanitized, so that it loads into any build of the daemon.
shared_module(
  'stall',
  'stall.c',
  dependencies: dependency('dl'),
  c_args: '-fno-sanitize=all',
  link_args: '-fno-sanitize=all',
)
