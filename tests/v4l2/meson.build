# Never sanitized: it is loaded before the sanitizer's own library.
shared_module('fake-v4l2', 'preload.c', c_args: '-fno-sanitize=all', link_args: '-fno-sanitize=all')
