# Restores the StoredFile "welcome" into a volume before the application starts.
# It needs the ConfigMap ringvault-trust in this namespace; examples/README.md has the command.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: welcome-reader
automountServiceAccountToken: false
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: welcome-reader
rules:
  - apiGroups: [ringvault.dev]
    resources: [storedfiles/content]
    resourceNames: [welcome]
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: welcome-reader
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: welcome-reader }
subjects:
  - { kind: ServiceAccount, name: welcome-reader }
---
apiVersion: v1
kind: Pod
metadata:
  name: welcome-reader
spec:
  serviceAccountName: welcome-reader
  restartPolicy: OnFailure
  securityContext:
    runAsNonRoot: true
    runAsUser: 1000
    fsGroup: 1000
    seccompProfile: { type: RuntimeDefault }
  initContainers:
    - name: restore
      image: docker.io/curlimages/curl:8.11.1
      command:
        - sh
        - -ec
        # A download that breaks off fails curl, so the file never gets its name.
        - |
          curl --fail --silent --show-error --retry 5 --cacert "$ACCESS/gateway.crt" \
            --header "Authorization: Bearer $(cat "$ACCESS/token")" \
            --output "$DEST.part" "$GATEWAY/v1/namespaces/$NAMESPACE/files/welcome"
          mv "$DEST.part" "$DEST"
      env:
        - { name: GATEWAY, value: 'https://ringvault-gateway.ringvault-system.svc' }
        - { name: ACCESS, value: /ringvault }
        - { name: DEST, value: /data/welcome.txt }
        - { name: NAMESPACE, valueFrom: { fieldRef: { fieldPath: metadata.namespace } } }
      securityContext: &restricted
        allowPrivilegeEscalation: false
        capabilities: { drop: [ALL] }
      volumeMounts:
        - { name: data, mountPath: /data }
        - { name: ringvault, mountPath: /ringvault }
  containers:
    - name: application
      image: docker.io/curlimages/curl:8.11.1
      command: [cat, /data/welcome.txt]
      securityContext: *restricted
      volumeMounts:
        - { name: data, mountPath: /data }
  volumes:
    - { name: data, emptyDir: {} }
    - name: ringvault
      projected:
        sources:
          - serviceAccountToken: { path: token }
          - configMap: { name: ringvault-trust }
