image:
  # The images are REGISTRY/ringvault-operator, -peer and -auditor. The default is what
  # `npm run images` builds.
  registry: localhost
  # The chart's appVersion if empty.
  tag: ''
  # Each pins one image, as sha256:…, whatever its tag comes to mean.
  digests: { operator: '', peer: '', auditor: '' }
  # For every pod, MinIO's container included.
  pullPolicy: IfNotPresent
  # As [{name: SECRET}].
  pullSecrets: []

crds:
  # Install and upgrade the CustomResourceDefinitions with the chart.
  enabled: true
  # Leave them in place on uninstall. Deleting a definition deletes every object of its kind.
  keep: true

# The ring. A peer that an upgrade leaves out is drained, and only then removed with its volume.
# StoragePeers that you apply yourself join the same ring.
peers:
  # How many alike peers to run, named peer-1 and up. It is 6 unless there is a list; 0 runs none.
  # count: 6

  # What each counted peer is: minio (MinIO and the agent) or directory (the agent alone).
  backend: minio
  # The size of each counted peer's volume.
  size: 10Gi
  # The class of those volumes; the cluster's default if empty.
  storageClassName: ''

  # In place of a count: a name and a StoragePeer spec for each peer.
  #   - name: rack-1
  #     zone: rack-1
  #     weight: 2
  #     backend: { minio: { size: 500Gi } }
  #   - name: offsite
  #     backend:
  #       s3: { endpoint: 'https://s3.example.com', bucket: vault, secretRef: { name: offsite } }
  list: []

  # For every peer pod; `resources` are the agent's. A change restarts one peer at a time.
  pod:
    resources:
      requests: { cpu: 50m, memory: 128Mi }
      limits: { memory: 512Mi }
    nodeSelector: {}
    tolerations: []
    affinity: {}
    priorityClassName: ''
    podLabels: {}
    podAnnotations: {}

# The S3 server in the pod of each peer with a minio backend. It must listen on 127.0.0.1:9000, keep
# its data in /data, write nowhere else but /tmp, and run as any user.
minio:
  # The community fork of MinIO (AGPL), since upstream no longer publishes images.
  image: docker.io/pgsty/silo:RELEASE.2026-11-12T00-00-00Z@sha256:c20d112390b9a9ce8c11b8af95ad35bcaa62f4759663c09c936cd8d2b511f329
  args: [server, /data, --address, '127.0.0.1:9000', --certs-dir, /tmp/certs]
  # Added to HOME=/tmp, MINIO_BROWSER=off and MINIO_UPDATE=off.
  env: {}
  # The variables in which the server is given its random keys.
  accessKeyVariable: MINIO_ROOT_USER
  secretKeyVariable: MINIO_ROOT_PASSWORD
  resources:
    requests: { cpu: 50m, memory: 256Mi }
    limits: { memory: 2Gi }

# AuditPolicy specs by name. Files use `default` unless they name another; null leaves one out.
auditPolicies:
  default:
    schemes: [Merkle]
    period: 24h
    auditors: { replicas: 2 }

auditors:
  # For the auditor pods of every policy.
  pod:
    resources:
      requests: { cpu: 50m, memory: 256Mi }
      limits: { memory: 512Mi }
    nodeSelector: {}
    tolerations: []
    affinity: {}
    priorityClassName: ''
    podLabels: {}
    podAnnotations: {}

# The controllers decide, and touch no file's bytes.
controllers:
  # One leads, and the others stand by.
  replicas: 2
  # Lets a node drain evict only one pod at a time.
  disruptionBudget: true
  # Added to the container and its pod, in Kubernetes' own form. NODE_OPTIONS passes arguments to
  # Node, and NODE_EXTRA_CA_CERTS names a mounted file of further authorities to trust.
  extraEnv: []
  extraVolumes: []
  extraVolumeMounts: []
  pod:
    resources:
      requests: { cpu: 50m, memory: 384Mi }
      limits: { memory: 1Gi }
    nodeSelector: {}
    tolerations: []
    affinity: {}
    priorityClassName: ''
    podLabels: {}
    podAnnotations: {}

# The gateway moves all bytes: uploads, downloads, sources, moves and repairs.
gateway:
  # Throughput grows with the replicas, which keep no state.
  replicas: 2
  # These are as for the controllers.
  disruptionBudget: true
  extraEnv: []
  extraVolumes: []
  extraVolumeMounts: []
  # The Service ringvault-gateway, on port 443.
  service:
    type: ClusterIP
    annotations: {}
  pod:
    resources:
      requests: { cpu: 100m, memory: 384Mi }
      limits: { memory: 1Gi }
    nodeSelector: {}
    tolerations: []
    affinity: {}
    priorityClassName: ''
    podLabels: {}
    podAnnotations: {}

masterKey:
  # A Secret in this namespace with the key file as master.key. If empty, the operator makes
  # ringvault-master-key once. Neither is ever deleted by Ringvault or by Helm.
  existingSecret: ''

# Secrets with tls.crt, tls.key and ca.crt, as cert-manager makes them. For each that is empty, the
# operator issues and renews certificates itself. docs/security.md lists the names they must hold.
tls:
  gatewaySecret: ''
  peerSecret: ''
  auditorSecret: ''

rbac:
  # Adds StoredFiles to Kubernetes' own view role, and their content to edit and admin.
  aggregate: true
  # Who may reach the gateway through `kubectl ringvault`, as RoleBinding subjects, such as
  # [{kind: Group, name: developers}]. Files still need a role in their own namespace.
  cliUsers: []
  # The namespaces in which StoredFiles may refer to Secrets, ConfigMaps and volumes; all if empty.
  # Ringvault gets no right to such objects elsewhere. They must exist before the chart is installed.
  sourceNamespaces: []

volumeSources:
  # Lets the controllers run the Jobs that read persistentVolumeClaim sources. An admission policy
  # confines those Jobs to unprivileged pods with no token.
  enabled: true

# Admits to peers and auditors only the Ringvault pods that call them. Outgoing traffic is left
# open, since the API server, sources and outside peers may be anywhere.
networkPolicy:
  enabled: true
  # Who may reach the gateway, and who the metrics ports, each as a NetworkPolicy's `from`.
  # Everyone if empty. The Jobs that read volumes may always reach the gateway.
  gatewayFrom: []
  metricsFrom: []

# docs/monitoring.md describes the dashboards, the metrics and the alerts.
monitoring:
  # A ConfigMap for each dashboard, which Grafana's sidecar finds by these labels.
  dashboards:
    enabled: true
    # Where the sidecar looks; this namespace if empty.
    namespace: ''
    labels: { grafana_dashboard: '1' }
    annotations: {}
  # These two need the Prometheus Operator. `labels` are those that your Prometheus selects by.
  serviceMonitors:
    enabled: false
    labels: {}
    # How often to scrape, such as 30s; Prometheus' own setting if empty.
    interval: ''
  prometheusRule:
    enabled: false
    labels: {}
    # Added to every alert, for routing.
    alertLabels: {}
    # Where your people can open docs/monitoring.md. Each alert links to its own section.
    runbookUrl: docs/monitoring.md
    # The names of alerts to leave out.
    disabledAlerts: []

# How the full names of Services end; certificates carry those names.
clusterDomain: cluster.local

# For every pod in this namespace. Set the three ids to null where the platform assigns them.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }

# One of debug, info, warn and error. Logs are JSON lines.
logLevel: info

# How Ringvault behaves. `npm run generate` writes this section from crds/settings.ts.
settings:
  peers:
    # How often each peer is asked whether it is well.
    probeInterval: 10s
    # How long a peer may be away before its shards are rebuilt elsewhere.
    awayGrace: 10m
    # How long a call to a peer may go without progress.
    timeout: 30s
  writes:
    # How many shards beyond dataShards a block must reach while peers are down. One peer may always
    # be down if there is any parity.
    spareShards: 1
    # How long a client may send or take nothing before it is cut off.
    idleTimeout: 5m
    # How long an interrupted upload can be resumed.
    keepInterrupted: 6h
    # How long after a gateway dies its unfinished work is given up.
    sessionTimeout: 1m
  moves:
    # How many files are moved or repaired at once.
    concurrency: 4
    # The bytes a second that all moves and repairs may write; 0 is no limit.
    bandwidth: '0'
  collection:
    # How long a deleted file can be brought back.
    keepDeleted: 7d
  sources:
    # Loopback, link-local or private ranges, as CIDRs, that http and s3 sources may reach.
    allowedNetworks: []
    # How often a ConfigMap or Secret source is looked at for changes.
    pollInterval: 30s
    # How long a source may send nothing.
    stallTimeout: 1m
