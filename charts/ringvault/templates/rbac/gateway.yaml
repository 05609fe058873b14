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
    verbs: [get, list, watch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "ringvault.metadata" (list $ "gateway" "gateway") | nindent 2 }}
rules:
  - apiGroups: [""]
    resources: [secrets, configmaps]
    verbs: [get, list, watch]
  # They say where the auditors are.
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [list]
