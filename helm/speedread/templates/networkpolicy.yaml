{{- $policy := .Values.networkPolicy -}}
{{- if $policy.enabled -}}
{{- $ports := $policy.brokerPorts -}}
{{- if not $ports }}{{ range include "speedread.bootstrapServers" . | splitList "," -}}
{{- $ports = append $ports (regexFind `:\d+$` . | trimPrefix ":" | default "9092") -}}
{{- end }}{{ end -}}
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
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
    - ports:
        {{- range uniq $ports }}
        - port: {{ . }}
        {{- end }}
      {{- with $policy.brokers }}
      to:
        {{- toYaml . | nindent 8 }}
      {{- end }}
{{- end }}
