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
  name: rings.internal.ringvault.dev
spec:
  group: internal.ringvault.dev
  scope: Cluster
  names:
    kind: Ring
    listKind: RingList
    plural: rings
    singular: ring
  versions:
    - name: v1alpha1
      served: true
      storage: true
      additionalPrinterColumns:
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Status
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Epoch
          type: integer
          jsonPath: .spec.epoch
        - name: Files to move
          type: integer
          jsonPath: .status.filesToMove
        - name: Bytes to move
          type: integer
          jsonPath: .status.bytesToMove
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      subresources:
        status: {}
      schema:
        openAPIV3Schema:
          type: object
          description: The state of the installation as a whole. There is one, named "ring".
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
                  default: 0
                  description: The current node table; 0 until there is one.
                  type: integer
                  format: int64
                vaultId:
                  description: Names the master key that everything was stored with.
                  type: string
                keyId:
                  description: The latest rotation of that key; a key file without it is out of date.
                  type: string
                pauseMoves:
                  description: Stops moves between healthy peers. Repairs go on.
                  type: boolean
                pauseCollection:
                  description: Stops the deletion of shards that no file needs.
                  type: boolean
                delegations:
                  description: Who may audit from outside. A bundle that is not listed here is refused.
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                      publicKey:
                        type: string
                      expiryTime:
                        type: string
                    required:
                      - name
                      - publicKey
                      - expiryTime
              default: {}
            status:
              type: object
              properties:
                observedGeneration:
                  default: -1
                  description: The last generation that the operator saw.
                  type: integer
                  format: int64
                conditions:
                  description: The current state. Ready is always present; the others only while they hold.
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                        maxLength: 316
                        description: The aspect that this condition reports, in CamelCase.
                      status:
                        type: string
                        enum:
                          - 'True'
                          - 'False'
                          - Unknown
                        description: Whether it holds.
                      reason:
                        type: string
                        maxLength: 1024
                        description: Why, as one CamelCase word for programs.
                      message:
                        type: string
                        maxLength: 32768
                        description: Why, and what to do, for people.
                      observedGeneration:
                        description: The generation that this was found for.
                        type: integer
                        format: int64
                      lastTransitionTime:
                        type: string
                        format: date-time
                        description: When the status last changed.
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - lastTransitionTime
                lastHandledReconcileAt:
                  description: The last value of the ringvault.dev/reconcile annotation that was acted on.
                  type: string
                auditorKey:
                  description: The auditors' public key, which verifies reports.
                  type: string
                filesToMove:
                  description: How many files are due to be moved or repaired.
                  type: integer
                  format: int64
                bytesToMove:
                  description: An estimate of the bytes that this will write.
                  type: integer
                  format: int64
              default: {}
{{- end }}
