{{- if .Values.networkPolicy.enabled }}
{{- /* Which of Ringvault's own pods may call each component. */}}
{{- $callers := dict
  "controllers" (list)
  "gateway" (list "controllers")
  "peer" (list "controllers" "gateway" "auditor")
  "auditor" (list "gateway" "auditor") }}
{{- range $component, $from := $callers }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "ringvault.metadata" (list $ $component $component) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "ringvault.selector" $component | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: metrics}]
      {{- with $.Values.networkPolicy.metricsFrom }}
      from:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    {{- with $from }}
    - ports: [{port: https}]
      from:
        {{- range . }}
        - podSelector:
            matchLabels:
              {{- include "ringvault.selector" . | nindent 14 }}
        {{- end }}
    {{- end }}
    {{- if eq $component "gateway" }}
    - ports: [{port: https}]
      {{- with $.Values.networkPolicy.gatewayFrom }}
      from:
        - namespaceSelector: {}
          podSelector:
            matchLabels:
              {{- include "ringvault.selector" "upload" | nindent 14 }}
        {{- toYaml . | nindent 8 }}
      {{- end }}
    {{- end }}
{{- end }}
{{- end }}
