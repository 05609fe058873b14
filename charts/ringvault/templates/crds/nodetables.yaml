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
  name: nodetables.internal.ringvault.dev
spec:
  group: internal.ringvault.dev
  scope: Cluster
  names:
    kind: NodeTable
    listKind: NodeTableList
    plural: nodetables
    singular: nodetable
  versions:
    - name: v1alpha1
      served: true
      storage: true
      additionalPrinterColumns:
        - name: Epoch
          type: integer
          jsonPath: .spec.epoch
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: Which peer holds which shards, in one epoch. It is kept while any file is placed at it.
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
                epoch:
                  type: integer
                  format: int64
                members:
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                      weight:
                        type: integer
                        format: int64
                      zone:
                        type: string
                      store:
                        type: string
                    required:
                      - name
                      - weight
                      - store
                tables:
                  type: object
                  additionalProperties:
                    type: string
                  description: >-
                    The encoded table for each stripe width. One may be added, but none ever
                    changes.
              required:
                - epoch
                - members
                - tables
{{- end }}
