# Deploys a bundle of profiles to a fleet. See docs/deployment.md.
#
#   ansible-playbook -i inventory.ini deploy.yml -e rasterd_bundle=$PWD/bundle.conf
---
- name: Check the bundle on every display, before any of them changes
  hosts: "{{ rasterd_hosts | default('displays') }}"
  gather_facts: false
  any_errors_fatal: true
  tags: [preflight]
  tasks:
    - name: Check the bundle
      ansible.builtin.import_role:
        name: rasterd_deploy
        tasks_from: check

- name: Deploy in rolling batches
  hosts: "{{ rasterd_hosts | default('displays') }}"
  gather_facts: false
  serial: "{{ rasterd_batches | default([1, '10%', '50%']) }}"
  roles:
    - rasterd_deploy
  # Not any_errors_fatal: in newer releases of Ansible it fails the batch's healthy displays too.
  post_tasks:
    - name: Stop the rollout if a display failed or was lost
      ansible.builtin.meta: end_play
      when: ansible_play_hosts | length < ansible_play_hosts_all | length
