{{- if and .Values.autoscaling.keda.enabled (include "speedread.kedaAuthentication" .) -}}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
spec:
  {{- include "speedread.kedaAuthentication" . | nindent 2 }}
{{- with include "speedread.kedaLiterals" . }}
---
apiVersion: v1
kind: Secret
metadata:
  {{- include "speedread.metadata" (merge (dict "component" "keda") $) | nindent 2 }}
stringData:
  {{- trim . | nindent 2 }}
{{- end }}
{{- end }}
