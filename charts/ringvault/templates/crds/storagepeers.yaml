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
  name: storagepeers.ringvault.dev
spec:
  group: ringvault.dev
  scope: Cluster
  names:
    kind: StoragePeer
    listKind: StoragePeerList
    plural: storagepeers
    singular: storagepeer
    shortNames:
      - sp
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
        - name: Weight
          type: integer
          jsonPath: .spec.weight
        - name: Zone
          type: string
          jsonPath: .spec.zone
        - name: Trust
          type: string
          jsonPath: .status.trust.score
        - name: Level
          type: string
          jsonPath: .status.trust.level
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
          description: A place on the ring that keeps shards. It never holds a key that reads them.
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
                weight:
                  default: 1
                  description: Its share of the ring, relative to the other peers.
                  type: integer
                  minimum: 1
                  maximum: 100
                  format: int64
                zone:
                  description: >-
                    What it may fail together with. A block's shards spread over zones as evenly as
                    they allow.
                  type: string
                  maxLength: 63
                drain:
                  default: false
                  description: Moves every shard off this peer, and keeps it empty.
                  type: boolean
                backend:
                  type: object
                  properties:
                    minio:
                      description: A pod with MinIO and the agent, on a volume.
                      type: object
                      properties:
                        size:
                          default: 10Gi
                          description: The size of the volume. It can grow, if its class allows that.
                          type: string
                          maxLength: 24
                          pattern: ^([0-9]{1,16}(?:\.[0-9]{1,3})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                        storageClassName:
                          description: The class of the volume; the cluster's default if left out.
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    directory:
                      description: A pod with the agent, on a volume.
                      type: object
                      properties:
                        size:
                          default: 10Gi
                          description: The size of the volume. It can grow, if its class allows that.
                          type: string
                          maxLength: 24
                          pattern: ^([0-9]{1,16}(?:\.[0-9]{1,3})?)(k|M|G|T|P|Ki|Mi|Gi|Ti|Pi)?$
                        storageClassName:
                          description: The class of the volume; the cluster's default if left out.
                          type: string
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    s3:
                      description: A pod with the agent, before an existing bucket.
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
                          description: A bucket that exists already.
                        prefix:
                          description: The folder in the bucket to keep everything under.
                          type: string
                          maxLength: 512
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
                            A Secret in the operator's namespace, with the keys accessKey and
                            secretKey.
                      required:
                        - endpoint
                        - bucket
                        - secretRef
                    remote:
                      description: An agent that somebody else runs.
                      type: object
                      properties:
                        url:
                          type: string
                          maxLength: 4096
                          pattern: ^https?:\/\/[^\s]+$
                          description: The address of the agent.
                        caBundle:
                          description: The PEM certificates to trust for it, in place of the public ones.
                          type: string
                          maxLength: 65536
                      required:
                        - url
                  x-kubernetes-validations:
                    - rule: >-
                        [has(self.minio), has(self.directory), has(self.s3),
                        has(self.remote)].exists_one(set, set)
                      message: set exactly one of minio, directory, s3, remote
                    - rule: >-
                        has(self.minio) == has(oldSelf.minio) && has(self.directory) ==
                        has(oldSelf.directory) && has(self.s3) == has(oldSelf.s3)
                      message: another kind of backend would be empty; add a new peer, and delete this one
                  description: Where it keeps shards.
                suspend:
                  description: >-
                    Leaves the peer's pod alone: it is neither updated nor made again. Deletion goes
                    on.
                  type: boolean
              required:
                - backend
              description: The peer, and its part in the ring.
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
                url:
                  description: Where its agent answers.
                  type: string
                storeId:
                  description: The identity of its disk or bucket. An emptied one gets another.
                  type: string
                trust:
                  type: object
                  properties:
                    score:
                      type: string
                      description: A decimal number strictly between -1 and 1. It starts at 0.
                    level:
                      type: string
                      description: The level of that score, which sets how often the peer is audited.
                    streak:
                      description: Challenges passed in a row, towards the next clean cycle.
                      type: integer
                      format: int64
                    lastPassTime:
                      description: When the peer last passed a challenge.
                      type: string
                      format: date-time
                    lastChange:
                      description: Why the score last changed.
                      type: string
                    unlogged:
                      description: Signed changes that the score includes, on their way to the history.
                      type: array
                      items:
                        type: string
                  required:
                    - score
                    - level
                  description: How far the auditors trust this peer.
                lastHandledPardon:
                  description: The last value of the ringvault.dev/pardon annotation that was acted on.
                  type: string
              description: Whether it answers, and how far it is trusted.
              default: {}
          x-kubernetes-validations:
            - rule: size(self.metadata.name) <= 63 && !self.metadata.name.contains('.')
              message: the name may have at most 63 characters and no dots, since pods are named after it
{{- end }}
