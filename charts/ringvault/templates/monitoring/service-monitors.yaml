{{- with .Values.monitoring.serviceMonitors }}
{{- if .enabled }}
{{- $monitors := . }}
{{- range $component := list "controllers" "gateway" "peer" "auditor" }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: ringvault-{{ $component }}
  namespace: {{ $.Release.Namespace | quote }}
  labels:
    {{- merge (include "ringvault.labels" $ | fromYaml) $monitors.labels | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels:
      {{- include "ringvault.selector" $component | nindent 6 }}
  endpoints:
    - port: metrics
      {{- with $monitors.interval }}
      interval: {{ . }}
      {{- end }}
      # Were a pod scraped through a second Service as well, its counters would count twice.
      relabelings:
        - action: keep
          sourceLabels: [__meta_kubernetes_service_name]
          regex: ringvault-metrics-{{ $component }}
{{- end }}
{{- end }}
{{- end }}
