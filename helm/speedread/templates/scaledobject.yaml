{{- $scaling := .Values.autoscaling -}}
{{- $kafka := .Values.kafka -}}
{{- if $scaling.keda.enabled -}}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "speedread.fullname" . }}
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $scaling.maxReplicas }}
  advanced:
    horizontalPodAutoscalerConfig:
      # KEDA's own prefix would make a long release's name too long.
      name: {{ include "speedread.fullname" . }}-keda
      behavior:
        {{- toYaml $scaling.behavior | nindent 8 }}
  triggers:
    - type: kafka
      metadata:
        bootstrapServers: {{ include "speedread.bootstrapServers" . | quote }}
        consumerGroup: {{ quote $kafka.groupId }}
        topic: {{ quote $kafka.inputTopic }}
        lagThreshold: {{ include "speedread.lagThreshold" . | quote }}
        # As in the worker, a new group starts at the oldest record.
        offsetResetPolicy: earliest
        # KEDA speaks the protocol of Kafka 1.0 unless told, and Kafka 4 supports clients from 2.1.
        version: 2.1.0
        {{- if $kafka.tls.enabled }}
        tls: enable
        {{- end }}
        {{- if $kafka.sasl.enabled }}
        sasl: {{ get (dict "PLAIN" "plaintext" "SCRAM-SHA-256" "scram_sha256" "SCRAM-SHA-512" "scram_sha512") $kafka.sasl.mechanism }}
        {{- end }}
      {{- if include "speedread.credentials" . }}
      authenticationRef:
        name: {{ include "speedread.fullname" . }}
      {{- end }}
    {{- if $scaling.cpu.enabled }}
    - type: cpu
      metricType: Utilization
      metadata:
        value: {{ quote $scaling.cpu.targetUtilization }}
    {{- end }}
{{- end }}
