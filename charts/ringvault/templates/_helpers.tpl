{{/* A cluster holds one Ringvault, and the operator and the CLI find its parts by name,
     so no name or selector depends on the release. */}}

{{/* Takes a component's name. */}}
{{- define "ringvault.selector" -}}
app.kubernetes.io/name: ringvault
app.kubernetes.io/component: {{ . }}
{{- end }}

{{/* Takes the root context. */}}
{{- define "ringvault.labels" -}}
app.kubernetes.io/name: ringvault
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" | trunc 63 | quote }}
{{- end }}

{{/* The name, namespace and labels of an object. Takes (list $ NAME COMPONENT). */}}
{{- define "ringvault.metadata" -}}
{{- $root := index . 0 -}}
name: ringvault-{{ index . 1 }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  {{- include "ringvault.labels" $root | nindent 2 }}
  app.kubernetes.io/component: {{ index . 2 }}
{{- end }}

{{/* The same for a cluster-scoped object. Takes (list $ NAME). */}}
{{- define "ringvault.clusterMetadata" -}}
name: ringvault-{{ index . 1 }}
labels:
  {{- include "ringvault.labels" (index . 0) | nindent 2 }}
{{- end }}

{{/* Takes (list $ IMAGE), where IMAGE is operator, peer or auditor. */}}
{{- define "ringvault.image" -}}
{{- $root := index . 0 -}}
{{- $name := index . 1 -}}
{{- $image := $root.Values.image -}}
{{ $image.registry }}/ringvault-{{ $name }}:{{ $image.tag | default $root.Chart.AppVersion }}
{{- with get $image.digests $name }}@{{ . }}{{ end }}
{{- end }}

{{/* Binds a ClusterRole wherever sources are allowed. Takes (list $ ROLE COMPONENTS). */}}
{{- define "ringvault.sourceBindings" -}}
{{- $root := index . 0 -}}
{{- $role := index . 1 -}}
{{- $components := index . 2 -}}
{{- range $namespace := $root.Values.rbac.sourceNamespaces | default (list "") }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ if $namespace }}RoleBinding{{ else }}ClusterRoleBinding{{ end }}
metadata:
  {{- include "ringvault.clusterMetadata" (list $root $role) | nindent 2 }}
  {{- with $namespace }}
  namespace: {{ quote . }}
  {{- end }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: ringvault-{{ $role }}
subjects:
  {{- range $components }}
  - kind: ServiceAccount
    name: ringvault-{{ . }}
    namespace: {{ $root.Release.Namespace | quote }}
  {{- end }}
{{- end }}
{{- end }}

{{/* Binds a role to the account of the same name. Takes (list $ COMPONENT Role|ClusterRole). */}}
{{- define "ringvault.binding" -}}
{{- $root := index . 0 -}}
{{- $component := index . 1 -}}
{{- $kind := index . 2 -}}
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
metadata:
  {{- if eq $kind "Role" }}
  {{- include "ringvault.metadata" (list $root $component $component) | nindent 2 }}
  {{- else }}
  {{- include "ringvault.clusterMetadata" (list $root $component) | nindent 2 }}
  {{- end }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: ringvault-{{ $component }}
subjects:
  - kind: ServiceAccount
    name: ringvault-{{ $component }}
    namespace: {{ $root.Release.Namespace | quote }}
{{- end }}
