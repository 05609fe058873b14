# Also the owner of every workload that the operator makes, so that uninstalling stops them.
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "ringvault.metadata" (list $ "config" "controllers") | nindent 2 }}
data:
  config.json: |
    {{- include "ringvault.config" . | nindent 4 }}
  resources.json: |
    {{- include "ringvault.resources" . | nindent 4 }}
