# Returns displays to the bundle that they had before. With rasterd_bundle, only those that run that
# bundle. See docs/deployment.md.
#
#   ansible-playbook -i inventory.ini rollback.yml -e rasterd_bundle=$PWD/bundle.conf
---
- name: Roll back
  hosts: "{{ rasterd_hosts | default('displays') }}"
  gather_facts: false
  tasks:
    - name: Roll back
      ansible.builtin.import_role:
        name: rasterd_deploy
        tasks_from: withdraw
