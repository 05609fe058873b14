# What a StoredFile's source may refer to. Only `get`, so no names can be discovered.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "sources") | nindent 2 }}
rules:
  - apiGroups: [""]
    resources: [secrets, configmaps]
    verbs: [get]
{{- include "ringvault.sourceBindings" (list $ "sources" (list "controllers" "gateway")) }}
