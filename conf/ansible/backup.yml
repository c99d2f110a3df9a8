# Fetches a backup of each display, as HOST.backup. See docs/backup.md.
#
#   ansible-playbook -i inventory.ini backup.yml -e rasterd_backups=$PWD/backups
---
- name: Back up every display
  hosts: "{{ rasterd_hosts | default('displays') }}"
  gather_facts: false
  tasks:
    - name: Back up
      ansible.builtin.import_role:
        name: rasterd_deploy
        tasks_from: backup
