# Fails on a sick display, and names the cause. It goes by the status, which every release has.
---
- name: Ask the display whether it is well
  ansible.builtin.command:
    argv: ["{{ rasterd_ctl }}", status, --json]
  environment: "{{ rasterd_environment }}"
  register: rasterd_health_call
  check_mode: false
  changed_when: false
  when: not rasterd_allow_sick | bool

- name: Fail on a sick display
  ansible.builtin.fail:
    msg: "{{ causes | join(' ') }} To go on regardless, set rasterd_allow_sick=true."
  vars:
    status: "{{ rasterd_health_call.stdout | from_json }}"
    causes: >-
      {{ (['It has the ' ~ status.fault ~ ' fault: ' ~ status.detail] if status.fault else []) +
         ([] if rasterd_faults_only | default(false) else status.warnings) }}
  when:
    - not rasterd_allow_sick | bool
    - causes | length > 0
