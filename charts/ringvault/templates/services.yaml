apiVersion: v1
kind: Service
metadata:
  {{- include "ringvault.metadata" (list $ "gateway" "gateway") | nindent 2 }}
  {{- with .Values.gateway.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.gateway.service.type }}
  selector:
    {{- include "ringvault.selector" "gateway" | nindent 4 }}
  ports:
    - {name: https, port: 443, targetPort: https}
{{- range $component := list "controllers" "gateway" "peer" "auditor" }}
---
apiVersion: v1
kind: Service
metadata:
  {{- /* Not peer-metrics, which is the Service of a peer named "metrics". */}}
  {{- include "ringvault.metadata" (list $ (print "metrics-" $component) $component) | nindent 2 }}
spec:
  clusterIP: None
  # A pod that is not ready is the one whose metrics matter most.
  publishNotReadyAddresses: true
  selector:
    {{- include "ringvault.selector" $component | nindent 4 }}
  ports:
    - {name: metrics, port: 9090, targetPort: metrics}
{{- end }}
