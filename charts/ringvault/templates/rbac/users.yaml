# Roles for people and their workloads; docs/install.md says which to bind.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "view") | nindent 2 }}
    rbac.authorization.k8s.io/aggregate-to-view: {{ quote .Values.rbac.aggregate }}
rules:
  - apiGroups: [ringvault.dev]
    resources: [storedfiles]
    verbs: [get, list, watch]
---
# Not part of `view`, for the reason that Secrets are not.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "read") | nindent 2 }}
rules:
  - apiGroups: [ringvault.dev]
    resources: [storedfiles]
    verbs: [get, list, watch]
  - apiGroups: [ringvault.dev]
    resources: [storedfiles/content]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "edit") | nindent 2 }}
    rbac.authorization.k8s.io/aggregate-to-edit: {{ quote .Values.rbac.aggregate }}
    rbac.authorization.k8s.io/aggregate-to-admin: {{ quote .Values.rbac.aggregate }}
rules:
  - apiGroups: [ringvault.dev]
    resources: [storedfiles]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [ringvault.dev]
    resources: [storedfiles/content]
    verbs: [get, update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "cluster-view") | nindent 2 }}
rules:
  - apiGroups: [ringvault.dev]
    resources: [storagepeers, auditpolicies, storedfiles]
    verbs: [get, list, watch]
  - apiGroups: [internal.ringvault.dev]
    resources: [rings, nodetables, filerecords, auditlogs]
    verbs: [get, list, watch]
