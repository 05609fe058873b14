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
  name: filerecords.internal.ringvault.dev
spec:
  group: internal.ringvault.dev
  scope: Cluster
  names:
    kind: FileRecord
    listKind: FileRecordList
    plural: filerecords
    singular: filerecord
  versions:
    - name: v1alpha1
      served: true
      storage: true
      additionalPrinterColumns:
        - name: Namespace
          type: string
          jsonPath: .spec.head.namespace
        - name: File
          type: string
          jsonPath: .spec.head.name
        - name: Epochs
          type: string
          jsonPath: .spec.head.placement.epochs
        - name: Audit
          type: string
          jsonPath: .status.audit.result
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      subresources:
        status: {}
      schema:
        openAPIV3Schema:
          type: object
          description: >-
            A file's head and the work in progress on it. It outlives its StoredFile for as long as
            any content is kept.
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
                head:
                  type: object
                  properties:
                    format:
                      type: number
                      enum:
                        - 1
                    id:
                      type: string
                    namespace:
                      type: string
                    name:
                      type: string
                    revision:
                      type: integer
                      format: int64
                    origins:
                      type: array
                      items:
                        type: string
                    spec:
                      type: object
                      properties:
                        redundancy:
                          type: object
                          properties:
                            dataShards:
                              type: integer
                              format: int64
                            parityShards:
                              type: integer
                              format: int64
                          required:
                            - dataShards
                            - parityShards
                        auditPolicyName:
                          type: string
                        keepVersions:
                          type: integer
                          format: int64
                        deletionPolicy:
                          type: string
                          enum:
                            - Delete
                            - Retain
                      required:
                        - redundancy
                        - auditPolicyName
                        - keepVersions
                        - deletionPolicy
                    key:
                      type: object
                      properties:
                        id:
                          type: string
                        wrapped:
                          type: string
                      required:
                        - id
                        - wrapped
                    source:
                      type: string
                    versions:
                      type: array
                      items:
                        type: object
                        properties:
                          root:
                            type: object
                            properties:
                              height:
                                type: integer
                                format: int64
                              blocks:
                                type: integer
                                format: int64
                              bytes:
                                type: integer
                                format: int64
                              shardSize:
                                type: integer
                                format: int64
                              digest:
                                type: string
                              shards:
                                type: array
                                items:
                                  type: string
                            required:
                              - height
                              - blocks
                              - bytes
                              - shardSize
                              - digest
                              - shards
                          code:
                            type: object
                            properties:
                              dataShards:
                                type: integer
                                format: int64
                              parityShards:
                                type: integer
                                format: int64
                              blinded:
                                type: boolean
                            required:
                              - dataShards
                              - parityShards
                              - blinded
                          id:
                            type: string
                          number:
                            type: integer
                            format: int64
                          time:
                            type: string
                          key:
                            type: object
                            properties:
                              id:
                                type: string
                              wrapped:
                                type: string
                            required:
                              - id
                              - wrapped
                          sha256:
                            type: string
                          fileName:
                            type: string
                          deleted:
                            type: object
                            properties:
                              time:
                                type: string
                              purgeTime:
                                type: string
                            required:
                              - time
                              - purgeTime
                        required:
                          - root
                          - code
                          - id
                          - number
                          - time
                          - key
                    annexes:
                      type: array
                      items:
                        type: object
                        properties:
                          root:
                            type: object
                            properties:
                              height:
                                type: integer
                                format: int64
                              blocks:
                                type: integer
                                format: int64
                              bytes:
                                type: integer
                                format: int64
                              shardSize:
                                type: integer
                                format: int64
                              digest:
                                type: string
                              shards:
                                type: array
                                items:
                                  type: string
                            required:
                              - height
                              - blocks
                              - bytes
                              - shardSize
                              - digest
                              - shards
                          code:
                            type: object
                            properties:
                              dataShards:
                                type: integer
                                format: int64
                              parityShards:
                                type: integer
                                format: int64
                              blinded:
                                type: boolean
                            required:
                              - dataShards
                              - parityShards
                              - blinded
                          name:
                            type: string
                          scheme:
                            type: string
                            enum:
                              - Merkle
                              - HashChallenge
                              - ParityToken
                              - BLS
                          challenges:
                            type: integer
                            format: int64
                          recordUid:
                            type: string
                          covers:
                            type: string
                        required:
                          - root
                          - code
                          - name
                          - scheme
                          - challenges
                          - recordUid
                          - covers
                    upload:
                      type: object
                      properties:
                        root:
                          type: object
                          properties:
                            height:
                              type: integer
                              format: int64
                            blocks:
                              type: integer
                              format: int64
                            bytes:
                              type: integer
                              format: int64
                            shardSize:
                              type: integer
                              format: int64
                            digest:
                              type: string
                            shards:
                              type: array
                              items:
                                type: string
                          required:
                            - height
                            - blocks
                            - bytes
                            - shardSize
                            - digest
                            - shards
                        code:
                          type: object
                          properties:
                            dataShards:
                              type: integer
                              format: int64
                            parityShards:
                              type: integer
                              format: int64
                            blinded:
                              type: boolean
                          required:
                            - dataShards
                            - parityShards
                            - blinded
                        key:
                          type: object
                          properties:
                            id:
                              type: string
                            wrapped:
                              type: string
                          required:
                            - id
                            - wrapped
                        sha256:
                          type: string
                        expiryTime:
                          type: string
                      required:
                        - root
                        - code
                        - key
                        - sha256
                        - expiryTime
                    placement:
                      type: object
                      properties:
                        epochs:
                          type: array
                          items:
                            type: integer
                            format: int64
                        holders:
                          type: array
                          items:
                            type: string
                        absent:
                          type: array
                          items:
                            type: string
                      required:
                        - epochs
                        - holders
                        - absent
                  required:
                    - format
                    - id
                    - namespace
                    - name
                    - revision
                    - origins
                    - spec
                    - key
                    - versions
                    - annexes
                    - placement
                fence:
                  type: integer
                  description: Peers refuse writes and deletions that carry a lower one.
                  format: int64
                sessions:
                  type: array
                  items:
                    type: object
                    properties:
                      id:
                        type: string
                      epoch:
                        type: integer
                        format: int64
                      expiryTime:
                        type: string
                    required:
                      - id
                      - epoch
                      - expiryTime
                  description: The writes and moves in progress. Nothing is collected while one is open.
                published:
                  description: Which head the peers have, and which peers lack it.
                  type: object
                  properties:
                    recordUid:
                      type: string
                    revision:
                      type: integer
                      format: int64
                    latestVersionId:
                      type: string
                    epoch:
                      type: integer
                      format: int64
                    missed:
                      type: array
                      items:
                        type: string
                  required:
                    - recordUid
                    - revision
                    - epoch
                    - missed
                garbage:
                  description: >-
                    Set while peers may hold shards that the head does not need, with the peers
                    already swept.
                  type: object
                  properties:
                    swept:
                      type: array
                      items:
                        type: string
                  required:
                    - swept
                auditRequest:
                  description: The StoredFile's ringvault.dev/audit annotation.
                  type: string
              required:
                - head
                - fence
                - sessions
            status:
              type: object
              properties:
                audit:
                  type: object
                  properties:
                    result:
                      type: string
                      enum:
                        - Passed
                        - Failed
                        - TimedOut
                        - Offline
                      description: The worst verdict.
                    time:
                      type: string
                      format: date-time
                      description: When the audit ended.
                    message:
                      type: string
                      description: What was checked, and which peers failed.
                    failedPeers:
                      description: The peers with damaged shards.
                      type: array
                      items:
                        type: string
                    request:
                      description: The last value of the ringvault.dev/audit annotation that was answered.
                      type: string
                    answer:
                      description: The audit that answered it, which later ones do not replace.
                      type: object
                      properties:
                        result:
                          type: string
                          enum:
                            - Passed
                            - Failed
                            - TimedOut
                            - Offline
                          description: The worst verdict.
                        time:
                          type: string
                          format: date-time
                          description: When the audit ended.
                        message:
                          type: string
                          description: What was checked, and which peers failed.
                        failedPeers:
                          description: The peers with damaged shards.
                          type: array
                          items:
                            type: string
                      required:
                        - result
                        - time
                        - message
                  required:
                    - result
                    - time
                    - message
                  description: The latest audit.
                proof:
                  description: The latest audit, as a signed statement.
                  type: string
                audited:
                  description: The write and the repair that it came after.
                  type: string
                scrubTime:
                  description: When every byte was last checked.
                  type: string
                  format: date-time
                damage:
                  type: array
                  items:
                    type: object
                    properties:
                      peer:
                        type: string
                        description: The peer that should have the shard.
                      shard:
                        type: string
                        description: The name of the shard.
                      block:
                        description: The rank of its block, from 0, where that is known.
                        type: integer
                        format: int64
                      scheme:
                        type: string
                        description: 'What found it: an audit scheme, Inventory, Scrub or Read.'
                      reason:
                        description: Wrong, Missing or Stalled.
                        type: string
                      time:
                        type: string
                        format: date-time
                        description: When it was found.
                      counted:
                        description: The peer's trust and the history include it.
                        type: boolean
                      repairTime:
                        description: When it was mended, or ceased to matter.
                        type: string
                        format: date-time
                    required:
                      - peer
                      - shard
                      - scheme
                      - time
                repairs:
                  description: How many repairs have left that list for the history.
                  type: integer
                  format: int64
                cursors:
                  description: How many of each annex's one-time challenges are spent.
                  type: object
                  additionalProperties:
                    type: integer
                    format: int64
                untaggedTime:
                  description: When a peer was last found to lack BLS tags.
                  type: string
                  format: date-time
{{- end }}
