---
galaxy_info:
  author: The rasterd project
  description: Checks, deploys, verifies and confirms a bundle of rasterd profiles
  license: MIT
  min_ansible_version: "2.14"
dependencies: []
