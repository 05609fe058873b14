{{- range $component := list "controllers" "gateway" }}
{{- $values := get $.Values $component }}
{{- $isGateway := eq $component "gateway" }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "ringvault.metadata" (list $ $component $component) | nindent 2 }}
spec:
  replicas: {{ $values.replicas }}
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels:
      {{- include "ringvault.selector" $component | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "ringvault.selector" $component | nindent 8 }}
        app.kubernetes.io/instance: {{ $.Release.Name | quote }}
        {{- with $values.pod.podLabels }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      annotations:
        ringvault.dev/config-checksum: {{ include "ringvault.config" $ | sha256sum | quote }}
        {{- with $values.pod.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      serviceAccountName: ringvault-{{ $component }}
      # Service links would add variables that start with RINGVAULT_, as our settings do.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        {{- toYaml $.Values.podSecurityContext | nindent 8 }}
      {{- with $.Values.image.pullSecrets }}
      imagePullSecrets:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- range $key, $value := pick $values.pod "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
      {{- if $value }}
      {{- toYaml (dict $key $value) | nindent 6 }}
      {{- end }}
      {{- end }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "ringvault.selector" $component | nindent 14 }}
      containers:
        - name: {{ $component }}
          image: {{ include "ringvault.image" (list $ "operator") | quote }}
          imagePullPolicy: {{ $.Values.image.pullPolicy }}
          args: [{{ $component }}]
          env:
            - name: POD_NAME
              valueFrom: {fieldRef: {fieldPath: metadata.name}}
            - name: POD_NAMESPACE
              valueFrom: {fieldRef: {fieldPath: metadata.namespace}}
            - name: RINGVAULT_LOG_LEVEL
              value: {{ $.Values.logLevel }}
            {{- with $values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - {name: metrics, containerPort: 9090}
            {{- if $isGateway }}
            - {name: https, containerPort: 8443}
            {{- end }}
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: 300
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 3
            timeoutSeconds: 10
          resources:
            {{- toYaml $values.pod.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/ringvault/config, readOnly: true}
            - {name: tmp, mountPath: /tmp}
            {{- if $isGateway }}
            - {name: tls, mountPath: /etc/ringvault/tls, readOnly: true}
            {{- end }}
            {{- with $values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: config
          configMap: {name: ringvault-config}
        - name: tmp
          emptyDir: {sizeLimit: 64Mi}
        {{- if $isGateway }}
        - name: tls
          secret: {secretName: {{ $.Values.tls.gatewaySecret | default "ringvault-gateway-tls" | quote }}}
        {{- end }}
        {{- with $values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
{{- if $values.disruptionBudget }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "ringvault.metadata" (list $ $component $component) | nindent 2 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "ringvault.selector" $component | nindent 6 }}
{{- end }}
{{- end }}
