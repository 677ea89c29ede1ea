{{- $scaling := .Values.autoscaling -}}
{{- $holds := include "speedread.holdsCount" . | empty | not -}}
{{- /* KEDA makes an autoscaler of its own, and two would fight. */ -}}
{{- if or $holds (and $scaling.cpu.enabled (not $scaling.keda.enabled)) -}}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "speedread.metadata" (merge (dict "component" (ternary "count" "cpu" $holds)) .) | nindent 2 }}
  annotations:
    # Helm removes this only after it has made a ScaledObject, which KEDA would otherwise refuse.
    validations.keda.sh/hpa-ownership: "false"
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: {{ include "speedread.fullname" . }}
  {{- if $holds }}
  # Kubernetes brings a count within these bounds without asking for any metric.
  minReplicas: {{ int .Values.replicaCount }}
  maxReplicas: {{ int .Values.replicaCount }}
  {{- else }}
  minReplicas: {{ $scaling.minReplicas }}
  maxReplicas: {{ $scaling.maxReplicas }}
  behavior:
    {{- toYaml $scaling.behavior | nindent 4 }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: {{ $scaling.cpu.targetUtilization }}
  {{- end }}
{{- end }}
