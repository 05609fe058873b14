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
  name: auditpolicies.ringvault.dev
spec:
  group: ringvault.dev
  scope: Cluster
  names:
    kind: AuditPolicy
    listKind: AuditPolicyList
    plural: auditpolicies
    singular: auditpolicy
    shortNames:
      - ap
    categories:
      - ringvault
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
        - name: Schemes
          type: string
          jsonPath: .spec.schemes
        - name: Period
          type: string
          jsonPath: .spec.period
        - name: Auditors
          type: integer
          jsonPath: .status.replicas
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      subresources:
        status: {}
        scale:
          specReplicasPath: .spec.auditors.replicas
          statusReplicasPath: .status.replicas
          labelSelectorPath: .status.selector
      schema:
        openAPIV3Schema:
          type: object
          description: How the files that name it are audited, and by how many auditors.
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
                schemes:
                  default:
                    - Merkle
                  description: >-
                    The proofs to ask for. Existing files are prepared for a new one in the
                    background.
                  x-kubernetes-list-type: set
                  minItems: 1
                  maxItems: 4
                  type: array
                  items:
                    type: string
                    enum:
                      - Merkle
                      - HashChallenge
                      - ParityToken
                      - BLS
                period:
                  default: 24h
                  description: The day of the trust schedule.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,4}$
                  x-kubernetes-validations:
                    - rule: self.matches('[1-9]')
                      message: must be longer than zero
                timeout:
                  default: 10s
                  description: >-
                    How long a peer has for the first try of a challenge. It doubles with each try,
                    up to eight times this.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,4}$
                  x-kubernetes-validations:
                    - rule: self.matches('[1-9]')
                      message: must be longer than zero
                cycleLength:
                  default: 256
                  description: How many challenges a peer must pass in a row to gain trust.
                  type: integer
                  minimum: 1
                  maximum: 65536
                  format: int64
                quarantineThreshold:
                  default: '-0.5'
                  description: >-
                    A peer whose trust falls to this is emptied. "-1" means never. Of several
                    policies, the strictest counts.
                  type: string
                  maxLength: 8
                  pattern: ^-(1|0\.[0-9]*[1-9][0-9]*)$
                hashChallenge:
                  description: Settings of the HashChallenge scheme.
                  type: object
                  properties:
                    retentionYears:
                      description: >-
                        Computes the challenges for this many years at once. If left out, a few
                        cycles are computed at a time.
                      type: integer
                      minimum: 1
                      maximum: 30
                      format: int64
                parityToken:
                  description: Settings of the ParityToken scheme.
                  type: object
                  properties:
                    blinding:
                      default: false
                      description: >-
                        Hides the parity of blocks written from now on, so that not even all peers
                        together can forge it.
                      type: boolean
                deepScrub:
                  description: Reads and checks every shard in the background. Off if left out.
                  type: object
                  properties:
                    period:
                      default: 30d
                      description: How often every byte of each file is read.
                      type: string
                      maxLength: 32
                      pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,4}$
                      x-kubernetes-validations:
                        - rule: self.matches('[1-9]')
                          message: must be longer than zero
                    bandwidth:
                      default: 16Mi
                      description: The bytes a second that each auditor may read for it; 0 is no limit.
                      type: string
                      maxLength: 24
                      pattern: ^([0-9]{1,16}(?:\.[0-9]{1,3})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                keepHistory:
                  default: 90d
                  description: How long signed history is kept. The oldest also goes once 256 pages are full.
                  type: string
                  maxLength: 32
                  pattern: ^([0-9]{1,6}(ms|s|m|h|d)){1,4}$
                  x-kubernetes-validations:
                    - rule: self.matches('[1-9]')
                      message: must be longer than zero
                auditors:
                  description: The auditor pods.
                  default: {}
                  type: object
                  properties:
                    replicas:
                      default: 2
                      description: How many auditors share the files. 0 stops the audits.
                      type: integer
                      minimum: 0
                      maximum: 32
                      format: int64
              description: How, and how often, to audit.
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
                replicas:
                  description: How many auditors are ready.
                  type: integer
                  format: int64
                selector:
                  description: The label selector of the auditor pods.
                  type: string
              description: The state of the auditors.
              default: {}
          x-kubernetes-validations:
            - rule: size(self.metadata.name) <= 63 && !self.metadata.name.contains('.')
              message: the name may have at most 63 characters and no dots, since pods are named after it
{{- end }}
