---
- name: Take the bundle back
  environment: "{{ rasterd_environment }}"
  block:
    # A display whose board refuses the bundle does not run it either.
    - name: Ask whether the display runs the bundle
      ansible.builtin.shell:
        cmd: "{{ rasterd_deploy_command }} --dry-run"
        stdin: "{{ rasterd_bundle_base64 }}"
      register: rasterd_plan_call
      check_mode: false
      changed_when: false
      failed_when: rasterd_plan_call.rc != 0 and 'Error.InvalidConfig' not in rasterd_plan_call.stdout
      when: rasterd_bundle is defined

    - name: Return to the bundle before
      ansible.builtin.command:
        argv: ["{{ rasterd_ctl }}", rollback, --json]
      register: rasterd_rollback_call
      changed_when: rasterd_rollback_call.rc == 0
      failed_when: >-
        rasterd_rollback_call.rc != 0 and
        (rasterd_bundle is defined or 'Error.NothingToDo' not in rasterd_rollback_call.stdout)
      when: rasterd_bundle is not defined or not rasterd_plan.changed | default(true)
