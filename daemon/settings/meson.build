settings_dep = declare_dependency(dependencies: [config_dep, formats_dep])
