---
- name: Deploy, subject to confirmation
  ansible.builtin.shell:
    cmd: "{{ rasterd_deploy_command }} --confirm-within {{ rasterd_confirm_within | int }}"
    stdin: "{{ rasterd_bundle_base64 }}"
  register: rasterd_deploy_call
  changed_when: (rasterd_deploy_call.stdout | default('{}', true) | from_json).changed | default(false)

- name: Let the picture settle
  ansible.builtin.wait_for:
    timeout: "{{ rasterd_settle_seconds | int }}"
  when: rasterd_settle_seconds | int > 0

- name: Run the site's own check
  ansible.builtin.shell:
    cmd: "{{ rasterd_verify_command }}"
  changed_when: false
  when: rasterd_verify_command | length > 0

- name: Read the display's new state
  ansible.builtin.command:
    argv: ["{{ rasterd_ctl }}", status, --json]
  register: rasterd_after_call
  changed_when: false
  until: >-
    rasterd_after_call.rc == 0 and
    ((rasterd_after_call.stdout | from_json).state != 'detecting' or rasterd_before.state != 'locked')
  retries: "{{ rasterd_verify_retries | int }}"
  delay: 1

- name: Verify that it runs the bundle, has no new fault and has kept its picture
  ansible.builtin.assert:
    that:
      - rasterd_after.bundle == rasterd_plan.id
      - rasterd_after.fault in ['', rasterd_before.fault]
      - rasterd_after.state == 'locked' or rasterd_before.state != 'locked'
    fail_msg: >-
      the state went from {{ rasterd_before.state }} to {{ rasterd_after.state }}, with bundle
      "{{ rasterd_after.bundle }}". {{ rasterd_after.detail }}
    quiet: true

- name: Confirm
  ansible.builtin.command:
    argv: ["{{ rasterd_ctl }}", confirm]
  register: rasterd_confirm_call
  changed_when: true
  when: rasterd_after.unconfirmed
