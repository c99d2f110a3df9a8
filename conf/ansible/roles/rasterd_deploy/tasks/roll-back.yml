# A display that has already rolled back by itself must not be sent back a second time. One that
# cannot be told does so when its time is up.
---
- name: Ask whether the bundle still awaits confirmation
  ansible.builtin.command:
    argv: ["{{ rasterd_ctl }}", status, --json]
  register: rasterd_rescue_call
  changed_when: false
  failed_when: false

- name: Return to the bundle before
  ansible.builtin.command:
    argv: ["{{ rasterd_ctl }}", rollback]
  register: rasterd_rollback_call
  changed_when: rasterd_rollback_call.rc == 0
  failed_when: false
  when: rasterd_rescue_call.rc == 0 and (rasterd_rescue_call.stdout | from_json).unconfirmed
