---
- name: Ask the display what the bundle would change
  ansible.builtin.shell:
    cmd: "{{ rasterd_deploy_command }} --dry-run"
    stdin: "{{ rasterd_bundle_base64 }}"
  environment: "{{ rasterd_environment }}"
  register: rasterd_plan_call
  check_mode: false
  changed_when: false
