---
# Ansible carries only UTF-8, so the file becomes base64 before Ansible sees it, whatever its encoding.
rasterd_bundle_path: "{{ query('ansible.builtin.first_found', [rasterd_bundle], errors='ignore') | first | default(rasterd_bundle) }}"
rasterd_bundle_base64: "{{ lookup('ansible.builtin.pipe', 'base64 <' ~ rasterd_bundle_path | quote) }}"
rasterd_deploy_command: base64 -d | {{ rasterd_ctl | quote }} deploy --json -

rasterd_before: "{{ rasterd_before_call.stdout | from_json }}"
rasterd_after: "{{ rasterd_after_call.stdout | from_json }}"
rasterd_plan: "{{ rasterd_plan_call.stdout | from_json }}"

# One line for each B+ that the bundle lowers in vain. Release 1.0 tells only of changes, by profile.
rasterd_hidden_b_plus: |-
  {% if rasterd_plan.hidden is defined %}
  {%   for value in rasterd_plan.hidden if value.control == 'b_plus' and value.stated < value.shown %}
  {{ value.source }} keeps B+ {{ value.shown }}, where the bundle states {{ value.stated }}.
  {%   endfor %}
  {% else %}
  {%   for change in rasterd_plan.changes if change.control == 'b_plus' and change.hidden and change.to < change['from'] %}
  {{ change.profile }} keeps its saved B+, where the bundle states {{ change.to }}.
  {%   endfor %}
  {% endif %}
