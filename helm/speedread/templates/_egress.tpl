{{/* The ports of a list of URLs, as those of a NetworkPolicy's rule. */}}
{{- define "speedread.urlPorts" -}}
{{- $ports := list -}}
{{- range . -}}
{{- $port := regexFind `^https?://[^/?#]*` . | regexFind `:\d+$` | trimPrefix ":" -}}
{{- $ports = append $ports (dict "port" (int $port | default (hasPrefix "https" . | ternary 443 80))) -}}
{{- end -}}
{{- uniq $ports | toYaml -}}
{{- end }}

{{/* What a pod that speaks to Kafka must reach. */}}
{{- define "speedread.egress" -}}
{{- $policy := .Values.networkPolicy -}}
{{- $ports := $policy.brokerPorts -}}
{{- if not $ports }}{{ range include "speedread.bootstrapServers" . | splitList "," -}}
{{- $ports = append $ports (splitList ":" . | last) -}}
{{- end }}{{ end -}}
{{- $urls := list (.Values.kafka.sasl.oauth).tokenUrl -}}
{{- if not .component }}{{ $urls = append $urls (.Values.schemaRegistry).url }}{{ end -}}
{{- /* A role's credentials come from STS over HTTPS, or from the node's agent over HTTP. */ -}}
{{- if .Values.kafka.sasl.awsRegion }}{{ $urls = concat $urls (list "https://" "http://") }}{{ end -}}
- ports:
    - {port: 53, protocol: UDP}
    - {port: 53, protocol: TCP}
- ports:
    {{- range uniq $ports }}
    - port: {{ . }}
    {{- end }}
  {{- with $policy.brokers }}
  to:
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- with compact $urls }}
- ports:
    {{- include "speedread.urlPorts" . | nindent 4 }}
  {{- with $policy.services }}
  to:
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
{{- with $policy.extraEgress }}
{{ toYaml . }}
{{- end }}
{{- end }}
