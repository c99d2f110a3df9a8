---
- name: Read the display's bundle and adjustments
  ansible.builtin.command:
    argv: ["{{ rasterd_ctl }}", "{{ item }}", --json]
  loop: [status, adjustments]
  environment: "{{ rasterd_environment }}"
  register: rasterd_audit_calls
  check_mode: false
  changed_when: false

# Releases before 1.2 have no such command.
- name: Read its counts
  ansible.builtin.command:
    argv: ["{{ rasterd_ctl }}", health, --json]
  environment: "{{ rasterd_environment }}"
  register: rasterd_counts_call
  check_mode: false
  changed_when: false
  failed_when: false

- name: Keep them as rasterd_audit
  ansible.builtin.set_fact:
    rasterd_audit:
      bundle: "{{ status.bundle }}"
      unconfirmed: "{{ status.unconfirmed }}"
      fault: "{{ status.fault }}"
      health: "{{ rasterd_counts_call.stdout | default('{}', true) | from_json }}"
      warnings: "{{ status.warnings }}"
      adjustments: "{{ (rasterd_audit_calls.results[1].stdout | from_json).adjustments }}"
  vars:
    status: "{{ rasterd_audit_calls.results[0].stdout | from_json }}"

- name: List them
  ansible.builtin.debug:
    msg: "{{ lookup('ansible.builtin.template', 'audit.j2').splitlines() }}"

- name: Judge its health
  ansible.builtin.import_tasks: health.yml
