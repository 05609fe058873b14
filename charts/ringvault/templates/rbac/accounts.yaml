{{- range $component := list "controllers" "gateway" "auditor" "peer" }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "ringvault.metadata" (list $ $component $component) | nindent 2 }}
{{- if eq $component "peer" }}
# Peers know nothing of Kubernetes: no token and no role.
automountServiceAccountToken: false
{{- else }}
---
{{ include "ringvault.binding" (list $ $component "ClusterRole") }}
---
{{ include "ringvault.binding" (list $ $component "Role") }}
{{- end }}
{{- end }}
