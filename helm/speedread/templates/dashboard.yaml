{{- if .Values.dashboard.enabled -}}
{{- $metadata := merge (pick .Values.dashboard "labels" "annotations" | deepCopy) (include "speedread.metadata" . | fromYaml) -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- set $metadata "name" (print $metadata.name "-dashboard") | toYaml | nindent 2 }}
data:
  speedread.json: |
    {{- .Files.Get "files/dashboard.json" | trim | nindent 4 }}
{{- end }}
