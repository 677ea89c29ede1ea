{{- $policy := .Values.networkPolicy -}}
{{- if $policy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "speedread.selectorLabels" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - port: http
      {{- with $policy.scrapers }}
      from:
        {{- toYaml . | nindent 8 }}
        # The pod of `helm test`.
        - podSelector:
            matchLabels:
              {{- include "speedread.releaseLabels" $ | nindent 14 }}
      {{- end }}
  egress:
    {{- include "speedread.egress" . | nindent 4 }}
    {{- if include "speedread.downloads" . }}
    # Hugging Face, for the encoders.
    - ports:
        - port: 443
      to:
        {{- include "speedread.publicPeers" . | nindent 8 }}
    {{- end }}
{{- end }}
