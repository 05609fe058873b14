{{- with .Values.monitoring.prometheusRule }}
{{- if .enabled }}
{{- $options := . }}
{{- $group := first ($.Files.Get "alerts/rules.yaml" | fromYaml).groups }}
{{- $names := list }}
{{- $rules := list }}
{{- range $rule := $group.rules }}
  {{- $names = append $names $rule.alert }}
  {{- $url := replace "docs/monitoring.md" $options.runbookUrl $rule.annotations.runbook_url }}
  {{- $_ := set $rule.annotations "runbook_url" $url }}
  {{- $_ := mergeOverwrite $rule.labels $options.alertLabels }}
  {{- if not (has $rule.alert $options.disabledAlerts) }}
    {{- $rules = append $rules $rule }}
  {{- end }}
{{- end }}
{{- range .disabledAlerts }}
  {{- if not (has . $names) }}
    {{- fail (printf "monitoring.prometheusRule.disabledAlerts: there is no alert %q; docs/monitoring.md lists them" .) }}
  {{- end }}
{{- end }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: ringvault
  namespace: {{ $.Release.Namespace | quote }}
  labels:
    {{- merge (include "ringvault.labels" $ | fromYaml) .labels | toYaml | nindent 4 }}
spec:
  groups:
    - name: {{ $group.name }}
      rules:
        {{- toYaml $rules | nindent 8 }}
{{- end }}
{{- end }}
