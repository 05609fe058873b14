{{- if .Values.volumeSources.enabled }}
# A volume is read by a Job in its own namespace, which gets its upload token in a Secret.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "volume-sources") | nindent 2 }}
rules:
  - apiGroups: [batch]
    resources: [jobs]
    verbs: [list, create, delete]
  - apiGroups: [""]
    resources: [secrets]
    verbs: [create]
  - apiGroups: [""]
    resources: [pods]
    verbs: [list]
  - apiGroups: [""]
    resources: [persistentvolumeclaims]
    verbs: [get]
{{- include "ringvault.sourceBindings" (list $ "volume-sources" (list "controllers")) }}
---
# Unconfined, making Jobs and Secrets would let the controllers act as any account or node.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "volume-sources") | nindent 2 }}
spec:
  matchConstraints:
    resourceRules:
      - {apiGroups: [batch], apiVersions: [v1], resources: [jobs], operations: [CREATE]}
      - {apiGroups: [""], apiVersions: [v1], resources: [secrets], operations: [CREATE]}
  matchConditions:
    - name: by-the-controllers
      expression: request.userInfo.username == 'system:serviceaccount:{{ .Release.Namespace }}:ringvault-controllers'
  variables:
    - name: pod
      expression: dyn(object).spec.template.spec
  validations:
    - message: Ringvault may not make Secrets that hold an account's token
      expression: >-
        request.kind.kind != 'Secret' || dyn(object).type in ['Opaque', 'kubernetes.io/tls']
    - message: Ringvault may only make unprivileged Jobs that have no token and mount only claims
      expression: >-
        request.kind.kind != 'Job' || (
          !variables.pod.?automountServiceAccountToken.orValue(true) &&
          variables.pod.?volumes.orValue([]).all(v, has(v.persistentVolumeClaim)) &&
          !has(variables.pod.hostNetwork) && !has(variables.pod.hostPID) &&
          !has(variables.pod.hostIPC) && !has(variables.pod.initContainers) &&
          variables.pod.containers.all(c,
            !c.?securityContext.?allowPrivilegeEscalation.orValue(true) &&
            !has(c.securityContext.capabilities.add)))
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  {{- include "ringvault.clusterMetadata" (list $ "volume-sources") | nindent 2 }}
spec:
  policyName: ringvault-volume-sources
  validationActions: [Deny]
{{- end }}
