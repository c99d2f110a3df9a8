---
# A bundle may be the cure for a warning, so those count only after it.
- name: Refuse a display that has a fault
  ansible.builtin.import_tasks: health.yml
  vars:
    rasterd_faults_only: true

- name: Ask the display what the bundle would change
  ansible.builtin.shell:
    cmd: "{{ rasterd_deploy_command }} --dry-run"
    stdin: "{{ rasterd_bundle_base64 }}"
  environment: "{{ rasterd_environment }}"
  register: rasterd_plan_call
  check_mode: false
  changed_when: false

- name: Refuse a display whose saved B+ hides a lower one
  ansible.builtin.fail:
    msg: >-
      {{ rasterd_hidden_b_plus | replace('\n', ' ') | trim }} Drop the saved values with
      `rasterctl forget SOURCE`, or accept them with rasterd_allow_hidden_b_plus=true.
  when:
    - not rasterd_allow_hidden_b_plus | bool
    - rasterd_hidden_b_plus | default('', true) | trim | length > 0
