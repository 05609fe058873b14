# Auditors record what they find, and can change nothing else.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "auditor") | nindent 2 }}
rules:
  - apiGroups: [ringvault.dev]
    resources: [storagepeers, auditpolicies]
    verbs: [get, list, watch]
  - apiGroups: [ringvault.dev]
    resources: [storagepeers/status]
    verbs: [update]
  - apiGroups: [internal.ringvault.dev]
    resources: [rings, nodetables, filerecords]
    verbs: [get, list, watch]
  - apiGroups: [internal.ringvault.dev]
    resources: [filerecords/status]
    verbs: [update]
  - apiGroups: [internal.ringvault.dev]
    resources: [auditlogs]
    verbs: [get, list, create, update, delete]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "ringvault.metadata" (list $ "auditor" "auditor") | nindent 2 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, list, watch, create, update, delete]
