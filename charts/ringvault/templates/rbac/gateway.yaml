apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "gateway") | nindent 2 }}
rules:
  - apiGroups: [authentication.k8s.io]
    resources: [tokenreviews]
    verbs: [create]
  - apiGroups: [authorization.k8s.io]
    resources: [subjectaccessreviews]
    verbs: [create]
  - apiGroups: [ringvault.dev]
    resources: [storedfiles]
    verbs: [get, list, watch, create, update, patch, delete]
  - apiGroups: [ringvault.dev]
    resources: [storagepeers, auditpolicies]
    verbs: [get, list, watch]
  - apiGroups: [internal.ringvault.dev]
    resources: [rings, nodetables, filerecords, auditlogs]
    verbs: [get, list, watch, create, update, patch, delete]
  - apiGroups: [internal.ringvault.dev]
    resources: [filerecords/status]
    verbs: [update, patch]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
  # Holds the CA of client certificates.
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [extension-apiserver-authentication]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "ringvault.metadata" (list $ "gateway" "gateway") | nindent 2 }}
rules:
  - apiGroups: [""]
    resources: [secrets, configmaps]
    verbs: [get, list, watch]
---
# What a StoredFile's source may refer to. Only `get`, so the gateway cannot discover names.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "sources") | nindent 2 }}
rules:
  - apiGroups: [""]
    resources: [secrets, configmaps]
    verbs: [get]
{{- range $namespace := .Values.rbac.sourceNamespaces | default (list "") }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ if $namespace }}RoleBinding{{ else }}ClusterRoleBinding{{ end }}
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "sources") | nindent 2 }}
  {{- with $namespace }}
  namespace: {{ quote . }}
  {{- end }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: ringvault-sources
subjects:
  - kind: ServiceAccount
    name: ringvault-gateway
    namespace: {{ $.Release.Namespace | quote }}
{{- end }}
