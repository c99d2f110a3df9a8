generated = []
foreach name, xml : {
  'layer-shell': files('layer-shell.xml'),
  'xdg-shell': protocols.get_variable('pkgdatadir') / 'stable/xdg-shell/xdg-shell.xml',
}
  foreach kind, suffix : {'client-header': '.h', 'private-code': '.c'}
    generated += custom_target(input: xml, output: name + suffix,
                               command: [scanner, kind, '@INPUT@', '@OUTPUT@'])
  endforeach
endforeach
protocols_dep = declare_dependency(sources: generated)
