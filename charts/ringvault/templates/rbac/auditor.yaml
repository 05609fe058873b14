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
---
# What roles cannot say. An auditor that changed a peer's address would be sent the gateway's
# grants to write and delete, and one that held the controllers' Lease would stop them.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "auditor") | nindent 2 }}
spec:
  matchConstraints:
    resourceRules:
      - apiGroups: [ringvault.dev]
        apiVersions: [v1alpha1]
        resources: [storagepeers/status]
        operations: [UPDATE]
      - apiGroups: [coordination.k8s.io]
        apiVersions: [v1]
        resources: [leases]
        operations: [CREATE, UPDATE, DELETE]
  matchConditions:
    - name: by-an-auditor
      expression: request.userInfo.username == 'system:serviceaccount:{{ .Release.Namespace }}:ringvault-auditor'
  variables:
    - {name: before, expression: dyn(oldObject).status}
    - {name: after, expression: dyn(object).status}
  validations:
    - message: an auditor may change nothing of a peer but its trust
      expression: >-
        request.kind.kind != 'StoragePeer' || [variables.before, variables.after].all(status,
          status.all(field, field == 'trust' || variables.before[?field] == variables.after[?field]))
    - message: an auditor may not touch the Lease of the controllers
      expression: request.kind.kind != 'Lease' || request.name != 'ringvault-controllers'
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "auditor") | nindent 2 }}
spec:
  policyName: ringvault-auditor
  validationActions: [Deny]
