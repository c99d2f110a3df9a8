# Lists each display's bundle, adjustments and past faults, and fails on a sick one. It changes
# nothing. See docs/deployment.md.
#
#   ansible-playbook -i inventory.ini audit.yml
---
- name: Audit every display
  hosts: "{{ rasterd_hosts | default('displays') }}"
  gather_facts: false
  tasks:
    - name: Audit
      ansible.builtin.import_role:
        name: rasterd_deploy
        tasks_from: audit
