{{/* What the operator reads at start: operator/cluster/config.ts. */}}
{{- define "ringvault.config" -}}
{{- $config := dict "settings" .Values.settings "clusterDomain" .Values.clusterDomain "tls" dict -}}
{{- with .Values.masterKey.existingSecret }}{{ $_ := set $config "masterKeySecret" . }}{{ end -}}
{{- range $key, $secret := .Values.tls -}}
  {{- if $secret }}{{ $_ := set $config.tls $key $secret }}{{ end -}}
{{- end -}}

{{- range $name, $values := dict "peer" .Values.peers.pod "auditor" .Values.auditors.pod -}}
  {{- $pod := dict
    "image" (include "ringvault.image" (list $ $name))
    "imagePullPolicy" $.Values.image.pullPolicy
    "imagePullSecrets" $.Values.image.pullSecrets
    "podSecurityContext" $.Values.podSecurityContext
    "logLevel" $.Values.logLevel -}}
  {{- range $key, $value := $values -}}
    {{- if $value }}{{ $_ := set $pod $key $value }}{{ end -}}
  {{- end -}}
  {{- $_ := set $config $name $pod -}}
{{- end -}}

{{- if .Values.volumeSources.enabled -}}
  {{- $_ := set $config "importer" (dict
    "image" (include "ringvault.image" (list $ "operator"))
    "imagePullPolicy" .Values.image.pullPolicy
    "imagePullSecrets" .Values.image.pullSecrets) -}}
{{- end -}}

{{- $_ := set $config "minio" (merge (dict "imagePullPolicy" .Values.image.pullPolicy) .Values.minio) -}}
{{- toPrettyJson $config -}}
{{- end }}

{{/* The StoragePeer specs that the values ask for, as a JSON object keyed by name. */}}
{{- define "ringvault.peers" -}}
{{- $values := .Values.peers -}}
{{- $peers := dict -}}
{{- range $values.list -}}
  {{- if hasKey $peers .name }}{{ fail (printf "peers.list names %s twice" .name) }}{{ end -}}
  {{- $_ := set $peers .name (omit . "name") -}}
{{- end -}}
{{- if not $values.list -}}
  {{- $volume := dict "size" $values.size -}}
  {{- with $values.storageClassName }}{{ $_ := set $volume "storageClassName" . }}{{ end -}}
  {{- range until (int (dig "count" 6 $values)) -}}
    {{- $_ := set $peers (printf "peer-%d" (add1 .)) (dict "backend" (dict $values.backend $volume)) -}}
  {{- end -}}
{{- end -}}
{{- toJson $peers -}}
{{- end }}

{{/* The peers and policies that the operator keeps in being. Helm does not own them, because
     it would delete them on uninstall, and deleting a peer drains it. */}}
{{- define "ringvault.resources" -}}
{{- $resources := list -}}
{{- $kinds := dict "StoragePeer" (include "ringvault.peers" . | fromJson) "AuditPolicy" .Values.auditPolicies -}}
{{- range $kind, $specs := $kinds -}}
  {{- range $name, $spec := $specs -}}
    {{- $resources = append $resources (dict
      "apiVersion" "ringvault.dev/v1alpha1" "kind" $kind "metadata" (dict "name" $name) "spec" $spec) -}}
  {{- end -}}
{{- end -}}
{{- toPrettyJson $resources -}}
{{- end }}
