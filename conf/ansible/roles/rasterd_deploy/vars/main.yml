---
# Ansible carries only text; as base64, a file in any encoding arrives byte for byte.
rasterd_bundle_base64: "{{ lookup('ansible.builtin.file', rasterd_bundle, rstrip=false) | b64encode }}"
rasterd_deploy_command: base64 -d | {{ rasterd_ctl | quote }} deploy --json -

rasterd_before: "{{ rasterd_before_call.stdout | from_json }}"
rasterd_after: "{{ rasterd_after_call.stdout | from_json }}"
rasterd_plan: "{{ rasterd_plan_call.stdout | from_json }}"
