# Stores a dump of a PostgreSQL database every night, and keeps the last 30.
# It needs the ConfigMap ringvault-trust in this namespace (see examples/README.md), and a Secret
# "orders-database" with PGHOST, PGUSER, PGPASSWORD and PGDATABASE.
apiVersion: ringvault.dev/v1alpha1
kind: StoredFile
metadata:
  name: orders-dump
spec:
  keepVersions: 30
  deletionPolicy: Retain
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: orders-dump
automountServiceAccountToken: false
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: orders-dump
rules:
  - apiGroups: [ringvault.dev]
    resources: [storedfiles/content]
    resourceNames: [orders-dump]
    verbs: [update]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: orders-dump
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: orders-dump }
subjects:
  - { kind: ServiceAccount, name: orders-dump }
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: orders-dump
spec:
  schedule: '17 2 * * *'
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      template:
        spec:
          serviceAccountName: orders-dump
          restartPolicy: Never
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
            fsGroup: 1000
            seccompProfile: { type: RuntimeDefault }
          # The dump ends before the upload starts: through a pipe, half a dump would look whole.
          # It is not compressed, so that one night's dump shares most blocks with the last.
          initContainers:
            - name: dump
              image: docker.io/library/postgres:17
              command: [pg_dump, --file, /dump/orders.sql]
              envFrom:
                - secretRef: { name: orders-database }
              securityContext: &restricted
                allowPrivilegeEscalation: false
                capabilities: { drop: [ALL] }
              volumeMounts:
                - { name: dump, mountPath: /dump }
          containers:
            - name: store
              image: docker.io/curlimages/curl:8.11.1
              command:
                - sh
                - -ec
                - |
                  curl --fail-with-body --silent --show-error --retry 5 --cacert "$ACCESS/gateway.crt" \
                    --header "Authorization: Bearer $(cat "$ACCESS/token")" --upload-file "$DUMP" \
                    "$GATEWAY/v1/namespaces/$NAMESPACE/files/orders-dump?fileName=orders.sql"
              env:
                - { name: GATEWAY, value: 'https://ringvault-gateway.ringvault-system.svc' }
                - { name: ACCESS, value: /ringvault }
                - { name: DUMP, value: /dump/orders.sql }
                - { name: NAMESPACE, valueFrom: { fieldRef: { fieldPath: metadata.namespace } } }
              securityContext: *restricted
              volumeMounts:
                - { name: dump, mountPath: /dump }
                - { name: ringvault, mountPath: /ringvault }
          volumes:
            - { name: dump, emptyDir: {} }
            - name: ringvault
              projected:
                sources:
                  - serviceAccountToken: { path: token }
                  - configMap: { name: ringvault-trust }
