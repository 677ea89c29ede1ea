{{- $credentials := include "speedread.credentials" . | fromYaml -}}
{{- $files := omit $credentials "username" -}}
{{- $selector := dict "matchLabels" (include "speedread.selectorLabels" . | fromYaml) -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
spec:
  {{- if not (or .Values.autoscaling.keda.enabled .Values.autoscaling.cpu.enabled) }}
  replicas: {{ .Values.replicaCount }}
  {{- end }}
  selector:
    {{- toYaml $selector | nindent 4 }}
  # An old pod goes only once a new one is in the group, so bad settings stop a rollout, not the feed.
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 50%
  minReadySeconds: 10
  template:
    metadata:
      labels:
        {{- merge (include "speedread.labels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      annotations:
        checksum/config: {{ include "speedread.environment" . | sha256sum | quote }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "speedread.podSpec" . | nindent 6 }}
      terminationGracePeriodSeconds: {{ include "speedread.gracePeriod" . }}
      {{- with .Values.topologySpreadConstraints }}
      topologySpreadConstraints:
        {{- range . }}
        - {{ mergeOverwrite (dict "labelSelector" (.labelSelector | default $selector)) . | toYaml | indent 10 | trim }}
        {{- end }}
      {{- end }}
      containers:
        - name: worker
          {{- include "speedread.containerSpec" . | nindent 10 }}
          envFrom:
            - configMapRef:
                name: {{ include "speedread.fullname" . }}
          {{- with $credentials.username }}
          env:
            - name: SPEEDREAD_SASL_USERNAME
              valueFrom:
                secretKeyRef:
                  name: {{ quote .secret }}
                  key: {{ quote .key }}
          {{- end }}
          ports:
            - name: http
              containerPort: {{ include "speedread.port" . }}
          # Only readiness depends on Kafka. In a long outage the worker exits by itself.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 3
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          terminationMessagePolicy: FallbackToLogsOnError
          resources:
            {{- include "speedread.resources" . | nindent 12 }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            {{- if $files }}
            - {name: kafka, mountPath: /etc/speedread/kafka, readOnly: true}
            {{- end }}
            {{- range $name, $_ := .Values.mounts }}
            - {name: mnt-{{ $name }}, mountPath: /mnt/{{ $name }}, readOnly: true}
            {{- end }}
      volumes:
        # No size limit: under `language: auto` every process unpacks the detector here at once.
        - name: tmp
          emptyDir: {}
        {{- with $files }}
        - name: kafka
          projected:
            defaultMode: 288  # 0440: the pod's fsGroup may read
            sources:
              {{- range $file, $credential := . }}
              - secret:
                  name: {{ quote $credential.secret }}
                  items:
                    - {key: {{ quote $credential.key }}, path: {{ $file }}}
              {{- end }}
        {{- end }}
        {{- range $name, $source := .Values.mounts }}
        - name: mnt-{{ $name }}
          {{- toYaml $source | nindent 10 }}
        {{- end }}
