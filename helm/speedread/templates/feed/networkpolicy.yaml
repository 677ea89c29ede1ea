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
    # A feed's redirects and pages may be on any host.
    - ports:
        {{- include "speedread.urlPorts" (concat (list "https://" "http://") .Values.feed.urls) | nindent 8 }}
{{- end }}{{ end }}
