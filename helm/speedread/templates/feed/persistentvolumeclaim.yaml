{{- if and (.Values.feed).urls (not .Values.feed.storage.existingClaim) -}}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  {{- include "speedread.metadata" (merge (dict "component" "feed") .) | nindent 2 }}
  annotations:
    # So that a feed that is turned off and on again repeats nothing.
    helm.sh/resource-policy: keep
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.feed.storage.className }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      storage: {{ quote .Values.feed.storage.size }}
{{- end }}
