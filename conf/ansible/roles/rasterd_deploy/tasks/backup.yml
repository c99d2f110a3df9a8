---
- name: Ask the display for its backup
  ansible.builtin.command:
    argv: ["{{ rasterd_ctl }}", backup, "-"]
    strip_empty_ends: false
  environment: "{{ rasterd_environment }}"
  register: rasterd_backup_call
  check_mode: false
  changed_when: false

- name: Report what it leaves out
  ansible.builtin.debug:
    msg: "{{ rasterd_backup_call.stderr_lines }}"
  when: rasterd_backup_call.stderr_lines | length > 0

# A unit that has not changed gives the same text. Otherwise the file before stays, with its date.
- name: Keep it on the control machine
  delegate_to: localhost
  become: false
  vars:
    ansible_become: false
    folder: "{{ rasterd_backups | default(inventory_dir ~ '/backups') }}"
  block:
    - name: Make the folder
      ansible.builtin.file:
        path: "{{ folder }}"
        state: directory

    - name: Write the file
      ansible.builtin.copy:
        content: "{{ rasterd_backup_call.stdout }}"
        dest: "{{ folder }}/{{ inventory_hostname }}.backup"
        mode: "0644"
        backup: true
