{{- /* Contradictions that values.schema.json cannot explain well. Renders nothing. */ -}}

{{- if and .Values.peers.list (hasKey .Values.peers "count") -}}
  {{- fail "set peers.count or peers.list, not both" -}}
{{- end -}}

{{- with .Values.minio -}}
  {{- if eq .accessKeyVariable .secretKeyVariable -}}
    {{- fail "minio.accessKeyVariable and minio.secretKeyVariable must differ" -}}
  {{- end -}}
  {{- range $variable := list .accessKeyVariable .secretKeyVariable -}}
    {{- if hasKey $.Values.minio.env $variable -}}
      {{- fail (printf "minio.env must not set %s: the operator makes random keys for each peer" $variable) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}

{{- with .Values.networkPolicy -}}
  {{- if and (not .enabled) (or .gatewayFrom .metricsFrom) -}}
    {{- fail "networkPolicy.gatewayFrom and metricsFrom restrict nothing unless networkPolicy.enabled is true" -}}
  {{- end -}}
{{- end -}}

{{- range $component := list "controllers" "gateway" "peers" "auditors" -}}
  {{- range $label, $_ := (get $.Values $component).pod.podLabels -}}
    {{- if or (hasPrefix "app.kubernetes.io/" $label) (hasPrefix "ringvault.dev/" $label) -}}
      {{- fail (printf "%s.pod.podLabels must not set %s: Ringvault finds its pods by such labels" $component $label) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
