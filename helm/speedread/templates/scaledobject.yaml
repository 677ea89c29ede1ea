{{- $scaling := .Values.autoscaling -}}
{{- $kafka := .Values.kafka -}}
{{- $mechanisms := dict "PLAIN" "plaintext" "SCRAM-SHA-256" "scram_sha256" "SCRAM-SHA-512" "scram_sha512" -}}
{{- if $scaling.keda.enabled -}}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
  annotations:
    # Version 1.0 of the chart gave its own autoscaler the name below, and KEDA would refuse a second.
    scaledobject.keda.sh/transfer-hpa-ownership: "true"
spec:
  scaleTargetRef:
    name: {{ include "speedread.fullname" . }}
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $scaling.maxReplicas }}
  advanced:
    horizontalPodAutoscalerConfig:
      # KEDA's own prefix would make a long release's name too long.
      name: {{ include "speedread.fullname" . }}
      behavior:
        {{- toYaml $scaling.behavior | nindent 8 }}
  triggers:
    {{- range include "speedread.inputTopics" . | splitList "," }}
    - type: kafka
      metadata:
        bootstrapServers: {{ include "speedread.bootstrapServers" $ | quote }}
        consumerGroup: {{ quote $kafka.groupId }}
        topic: {{ quote . }}
        lagThreshold: {{ include "speedread.lagThreshold" $ | quote }}
        # As in the worker, a new group starts at the oldest record.
        offsetResetPolicy: earliest
        # KEDA speaks the protocol of Kafka 1.0 unless told, and Kafka 4 supports clients from 2.1.
        version: 2.1.0
        {{- if $kafka.tls.enabled }}
        tls: enable
        {{- end }}
        {{- if $kafka.sasl.enabled }}
        sasl: {{ get $mechanisms $kafka.sasl.mechanism | default "oauthbearer" }}
        {{- end }}
        {{- with $kafka.sasl.awsRegion }}
        saslTokenProvider: aws_msk_iam
        awsRegion: {{ quote . }}
        {{- end }}
      {{- if include "speedread.kedaAuthentication" $ }}
      authenticationRef:
        name: {{ include "speedread.fullname" $ }}
      {{- end }}
    {{- end }}
    {{- if $scaling.cpu.enabled }}
    - type: cpu
      metricType: Utilization
      metadata:
        value: {{ quote $scaling.cpu.targetUtilization }}
    {{- end }}
{{- end }}
