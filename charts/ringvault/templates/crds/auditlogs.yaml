{{- /* Generated from crds/ by "npm run generate". */ -}}
{{- if .Values.crds.enabled }}
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  labels:
    {{- include "ringvault.labels" . | nindent 4 }}
  {{- if .Values.crds.keep }}
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Delete=false,Prune=false
  {{- end }}
  name: auditlogs.internal.ringvault.dev
spec:
  group: internal.ringvault.dev
  scope: Cluster
  names:
    kind: AuditLog
    listKind: AuditLogList
    plural: auditlogs
    singular: auditlog
  versions:
    - name: v1alpha1
      served: true
      storage: true
      additionalPrinterColumns:
        - name: Auditor
          type: string
          jsonPath: .spec.auditor
        - name: Last entry
          type: date
          jsonPath: .spec.endTime
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: One page of the auditors' signed history. It outlives their pods and their policy.
          required:
            - spec
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              type: object
              properties:
                auditor:
                  type: string
                  description: The only auditor that adds to this page.
                endTime:
                  type: string
                  description: When it last did.
                statements:
                  type: array
                  items:
                    type: string
                  description: Signed statements, each as JSON text.
              required:
                - auditor
                - endTime
                - statements
{{- end }}
