{{- include "speedread.checkValues" . -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
data:
  {{- include "speedread.environment" . | trim | nindent 2 }}
