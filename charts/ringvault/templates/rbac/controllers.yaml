apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "controllers") | nindent 2 }}
rules:
  - apiGroups: [ringvault.dev]
    resources: [storagepeers, auditpolicies, storedfiles]
    verbs: [get, list, watch, create, update, patch, delete]
  - apiGroups: [ringvault.dev]
    resources: [storagepeers/status, auditpolicies/status, storedfiles/status]
    verbs: [update, patch]
  - apiGroups: [internal.ringvault.dev]
    resources: [rings, nodetables, filerecords, auditlogs]
    verbs: [get, list, watch, create, update, patch, delete]
  - apiGroups: [internal.ringvault.dev]
    resources: [rings/status, filerecords/status]
    verbs: [update, patch]
  - apiGroups: [""]
    resources: [events]
    verbs: [create, patch]
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "ringvault.metadata" (list $ "controllers" "controllers") | nindent 2 }}
rules:
  - apiGroups: [""]
    resources: [secrets, configmaps, services, persistentvolumeclaims]
    verbs: [get, list, watch, create, update, patch, delete]
  - apiGroups: [""]
    resources: [pods]
    verbs: [get, list, watch, delete]
  - apiGroups: [apps]
    resources: [statefulsets, deployments]
    verbs: [get, list, watch, create, update, patch, delete]
  - apiGroups: [policy]
    resources: [poddisruptionbudgets]
    verbs: [get, list, watch, create, update, patch, delete]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, list, watch, create, update, patch, delete]
