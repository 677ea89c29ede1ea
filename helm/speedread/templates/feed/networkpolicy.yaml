{{- if and (.Values.feed).urls .Values.networkPolicy.enabled }}{{ with merge (dict "component" "feed") . -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "speedread.selectorLabels" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  egress:
    {{- include "speedread.egress" . | nindent 4 }}
    - ports:
        {{- include "speedread.urlPorts" (concat (list "https://" "http://") .Values.feed.urls) | nindent 8 }}
      to:
        {{- include "speedread.feedPeers" . | nindent 8 }}
{{- end }}{{ end }}
