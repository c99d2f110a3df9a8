---
- name: Deploy the bundle
  environment: "{{ rasterd_environment }}"
  block:
    - name: Check the bundle
      ansible.builtin.import_tasks: check.yml

    - name: Read the display's state
      ansible.builtin.command:
        argv: ["{{ rasterd_ctl }}", status, --json]
      register: rasterd_before_call
      check_mode: false
      changed_when: false

    - name: Report what would change
      ansible.builtin.debug:
        msg:
          in_the_profiles: "{{ rasterd_plan.changes }}"
          on_the_tube: "{{ rasterd_plan.effects | default('not told by this release') }}"
      changed_when: true
      when: ansible_check_mode and (rasterd_plan.changed or rasterd_before.unconfirmed)

    - name: Report the values that saved adjustments hide
      ansible.builtin.debug:
        msg: "{{ rasterd_plan.hidden }}"
      when: rasterd_plan.hidden | default([]) | length > 0

    # An unconfirmed bundle is what a run that was cut short leaves behind.
    - name: Apply the bundle
      ansible.builtin.import_tasks: apply.yml
      when: not ansible_check_mode and (rasterd_plan.changed or rasterd_before.unconfirmed)

  rescue:
    - name: Note the failure
      ansible.builtin.set_fact:
        rasterd_failure: >-
          {{ ansible_failed_task.name }}:
          {{ ansible_failed_result.stderr | default('') or ansible_failed_result.msg | default('') }}

    - name: Roll back
      ansible.builtin.import_tasks: roll-back.yml
      when: rasterd_deploy_call.rc | default(1) == 0

- name: Stop the rollout if a display failed
  ansible.builtin.fail:
    msg: "{{ rasterd_failure }}"
  when: rasterd_failure is defined

- name: Stop the rollout if a display is still sick
  ansible.builtin.import_tasks: health.yml
