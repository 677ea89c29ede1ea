{{- if .Values.dashboard.enabled -}}
{{- $metadata := merge (pick .Values.dashboard "labels" "annotations" | deepCopy) (include "speedread.metadata" . | fromYaml) -}}
{{- /* Releases of one name in several namespaces may all put theirs in Grafana's. */ -}}
{{- with .Values.dashboard.namespace }}{{ if ne . $.Release.Namespace -}}
{{- $metadata = merge (dict "namespace" . "name" (print $.Release.Namespace "-" $metadata.name)) $metadata -}}
{{- end }}{{ end -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- set $metadata "name" (print $metadata.name "-dashboard") | toYaml | nindent 2 }}
data:
  speedread.json: |
    {{- .Files.Get "files/dashboard.json" | trim | nindent 4 }}
{{- end }}
