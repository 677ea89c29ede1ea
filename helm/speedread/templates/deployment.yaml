{{- include "speedread.checkValues" . -}}
{{- $minReady := .Values.minReadySeconds | default 60 | int -}}
{{- $selector := dict "matchLabels" (include "speedread.selectorLabels" . | fromYaml) -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
spec:
  {{- include "speedread.replicas" . | nindent 2 }}
  selector:
    {{- toYaml $selector | nindent 4 }}
  # An old pod goes only once a new one is in the group, so bad settings stop a rollout, not the feed.
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 50%
  minReadySeconds: {{ $minReady }}
  progressDeadlineSeconds: {{ add $minReady (include "speedread.startSeconds" .) }}
  template:
    metadata:
      labels:
        {{- merge (include "speedread.labels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations:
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
          # In the pod itself, so that an old pod that restarts during a rollout keeps its settings.
          env:
            {{- include "speedread.env" (list (include "speedread.workerSettings" .) .Values.extraEnv) | nindent 12 }}
          ports:
            - name: http
              containerPort: {{ include "speedread.port" . }}
          # Only readiness waits for Kafka and the models. In a long outage the worker exits by itself.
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
            {{- include "speedread.volumeMounts" . | nindent 12 }}
      volumes:
        {{- include "speedread.volumes" . | nindent 8 }}
