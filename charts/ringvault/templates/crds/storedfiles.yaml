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
  name: storedfiles.ringvault.dev
spec:
  group: ringvault.dev
  scope: Namespaced
  names:
    kind: StoredFile
    listKind: StoredFileList
    plural: storedfiles
    singular: storedfile
    shortNames:
      - sf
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
        - name: Version
          type: integer
          jsonPath: .status.version
        - name: Bytes
          type: integer
          jsonPath: .status.size
        - name: Redundancy
          type: string
          jsonPath: .status.redundancy
        - name: Degraded
          type: string
          jsonPath: .status.conditions[?(@.type=="Degraded")].reason
        - name: Audit
          type: string
          jsonPath: .status.audit.result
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
          description: A file that is encrypted, spread over the peers and audited.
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
                source:
                  description: Where the content comes from. Leave it out to upload the content instead.
                  type: object
                  properties:
                    inline:
                      description: The content itself, as UTF-8 text of up to 262,144 characters.
                      type: string
                      maxLength: 262144
                    configMap:
                      description: One key of a ConfigMap, text or binary.
                      type: object
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          description: The name of a ConfigMap in this namespace.
                        key:
                          type: string
                          minLength: 1
                          maxLength: 253
                          description: The key that holds the content.
                      required:
                        - name
                        - key
                    secret:
                      description: One key of a Secret labelled ringvault.dev/source=true.
                      type: object
                      properties:
                        name:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          description: The name of a Secret in this namespace.
                        key:
                          type: string
                          minLength: 1
                          maxLength: 253
                          description: The key that holds the content.
                      required:
                        - name
                        - key
                    http:
                      description: 'A download, stored as the server sends it: a Content-Encoding is not undone.'
                      type: object
                      properties:
                        url:
                          type: string
                          maxLength: 4096
                          pattern: ^https?:\/\/[^\s]+$
                          description: The address to GET.
                        sha256:
                          description: The SHA-256 of the content, in hex. Content that differs is not stored.
                          type: string
                          pattern: ^[0-9a-fA-F]{64}$
                        headersSecretRef:
                          type: object
                          properties:
                            name:
                              type: string
                              maxLength: 253
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                              description: The name of the Secret.
                          required:
                            - name
                          description: >-
                            A Secret labelled ringvault.dev/source=true whose keys are sent as
                            headers, to this origin only.
                        caBundle:
                          description: >-
                            The PEM certificates to trust for the server, in place of the public
                            ones.
                          type: string
                          maxLength: 65536
                      required:
                        - url
                    s3:
                      description: An object in an S3 bucket.
                      type: object
                      properties:
                        endpoint:
                          type: string
                          maxLength: 4096
                          pattern: ^https?:\/\/[^\s]+$
                          description: The address of the S3 server.
                        bucket:
                          type: string
                          minLength: 3
                          maxLength: 63
                          description: The bucket.
                        key:
                          type: string
                          minLength: 1
                          maxLength: 1024
                          description: The key of the object.
                        region:
                          default: us-east-1
                          description: The region of the bucket.
                          type: string
                          minLength: 1
                          maxLength: 63
                        secretRef:
                          type: object
                          properties:
                            name:
                              type: string
                              maxLength: 253
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                              description: The name of the Secret.
                          required:
                            - name
                          description: >-
                            A Secret labelled ringvault.dev/source=true, with the keys accessKey,
                            secretKey and perhaps sessionToken. Leave it out for a public object.
                        sha256:
                          description: The SHA-256 of the content, in hex. Content that differs is not stored.
                          type: string
                          pattern: ^[0-9a-fA-F]{64}$
                        caBundle:
                          description: >-
                            The PEM certificates to trust for the server, in place of the public
                            ones.
                          type: string
                          maxLength: 65536
                      required:
                        - endpoint
                        - bucket
                        - key
                    persistentVolumeClaim:
                      description: A file on a volume, which a Job reads.
                      type: object
                      properties:
                        claimName:
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          description: The name of a claim in this namespace.
                        path:
                          type: string
                          minLength: 1
                          maxLength: 1024
                          description: The path of the file, from the root of the volume.
                        sha256:
                          description: The SHA-256 of the content, in hex. Content that differs is not stored.
                          type: string
                          pattern: ^[0-9a-fA-F]{64}$
                        runAsUser:
                          description: The user that reads the file; 1000 if left out. Never root.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                          format: int64
                        runAsGroup:
                          description: The group that reads the file; 1000 if left out.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                          format: int64
                      required:
                        - claimName
                        - path
                  x-kubernetes-validations:
                    - rule: >-
                        [has(self.inline), has(self.configMap), has(self.secret), has(self.http),
                        has(self.s3), has(self.persistentVolumeClaim)].exists_one(set, set)
                      message: >-
                        set exactly one of inline, configMap, secret, http, s3,
                        persistentVolumeClaim
                redundancy:
                  default:
                    dataShards: 3
                    parityShards: 2
                  description: >-
                    How each block is spread, one shard to a peer. A change codes every version
                    anew.
                  type: object
                  properties:
                    dataShards:
                      description: How many shards rebuild a block.
                      type: integer
                      minimum: 2
                      maximum: 16
                      format: int64
                    parityShards:
                      description: How many peers may be lost.
                      type: integer
                      minimum: 1
                      maximum: 8
                      format: int64
                    copies:
                      description: How many whole copies to keep.
                      type: integer
                      minimum: 1
                      maximum: 9
                      format: int64
                  x-kubernetes-map-type: atomic
                  x-kubernetes-validations:
                    - rule: >-
                        has(self.dataShards) == has(self.parityShards) && has(self.dataShards) !=
                        has(self.copies)
                      message: >-
                        set either copies, or both dataShards and parityShards; when changing from
                        one to the other, set the old fields to null
                auditPolicyName:
                  default: default
                  description: The AuditPolicy that audits this file.
                  type: string
                  maxLength: 253
                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                keepVersions:
                  default: 3
                  description: How many versions to keep; older ones are dropped.
                  type: integer
                  minimum: 1
                  maximum: 100
                  format: int64
                deletionPolicy:
                  default: Delete
                  description: >-
                    What deleting this resource does to the content. Retain keeps it, for a
                    StoredFile of the same name to adopt.
                  type: string
                  enum:
                    - Delete
                    - Retain
                suspend:
                  description: >-
                    Stops reading the source and applying changes of this spec. Audits, repairs and
                    deletion go on.
                  type: boolean
              description: What to store, and how.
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
                id:
                  description: The file's name on the peers, and that of its FileRecord.
                  type: string
                version:
                  description: The number of the latest version, from 1.
                  type: integer
                  format: int64
                size:
                  description: The size of the latest version, in bytes.
                  type: integer
                  format: int64
                sha256:
                  description: >-
                    The SHA-256 of the latest version. Absent after an edit, which does not read the
                    whole file.
                  type: string
                fileName:
                  description: The name that the content had at its source.
                  type: string
                redundancy:
                  description: How the latest version is spread now.
                  type: string
                keyId:
                  description: Names the file key that the latest version is encrypted with.
                  type: string
                survivableLosses:
                  description: How many more peers the file can certainly lose. Below 0, it may be unreadable.
                  type: integer
                  format: int64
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
              description: What is stored, and its health.
              default: {}
{{- end }}
