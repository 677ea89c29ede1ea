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

{{/* The peers that are the internet: all but private, shared, link-local and reserved addresses. */}}
{{- define "speedread.publicPeers" -}}
- ipBlock:
    cidr: 0.0.0.0/0
    except:
      - 0.0.0.0/8
      - 10.0.0.0/8
      - 100.64.0.0/10
      - 127.0.0.0/8
      - 168.63.129.16/32  # Azure's platform
      - 169.254.0.0/16
      - 172.16.0.0/12
      - 192.0.0.0/24
      - 192.168.0.0/16
      - 198.18.0.0/15
      - 224.0.0.0/3
- ipBlock:
    cidr: 2000::/3
{{- end }}

{{/* An address or a range as the API server takes it: with a length, and in IPv4 no bits beyond. */}}
{{- define "speedread.cidr" -}}
{{- $address := splitList "/" . | first -}}
{{- $length := regexFind `/\d+$` . | trimPrefix "/" | default (contains ":" . | ternary "128" "32") -}}
{{- if not (contains ":" .) -}}
{{- if not (regexMatch `^(\d{1,3}\.){3}\d{1,3}(/([12]?\d|3[0-2]))?$` .) -}}
{{- fail (printf "a network policy cannot take %s: write an address, or a range such as 10.1.0.0/16" .) -}}
{{- end -}}
{{- $octets := list -}}
{{- range $place, $octet := splitList "." $address -}}
{{- $step := index (list 256 128 64 32 16 8 4 2 1) (sub (atoi $length) (mul 8 $place) | max 0 | min 8) -}}
{{- $octets = append $octets (mul $step (div (atoi $octet) $step)) -}}
{{- end -}}
{{- $address = join "." $octets -}}
{{- end -}}
{{- $address }}/{{ $length -}}
{{- end }}

{{/* Where feeds and their pages may be: the internet, and the private places that the values name. */}}
{{- define "speedread.feedPeers" -}}
{{- $peers := concat (include "speedread.publicPeers" . | fromYamlArray) (.Values.networkPolicy.feeds | default list) -}}
{{- $networks := .Values.feed.allowedNetworks | default list -}}
{{- range .Values.feed.urls -}}
{{- $host := regexReplaceAll `^https?://([^/?#]*@)?(\[[^\]]*\]|[^/?#:]*).*` . "${2}" | lower -}}
{{- if regexMatch `^(\[.*\]|[\d.]+)$` $host -}}
{{- $networks = append $networks (trimAll "[]" $host) -}}
{{- else if regexMatch `^[\w-]+(\.[a-z0-9-]+\.svc(\..*)?)?$` $host -}}
{{- /* A Service, by its own name or with its namespace's. */ -}}
{{- $namespace := index (append (splitList "." $host) $.Release.Namespace) 1 -}}
{{- $peers = append $peers (dict "namespaceSelector" (dict "matchLabels" (dict "kubernetes.io/metadata.name" $namespace))) -}}
{{- end -}}
{{- end -}}
{{- range $networks }}{{ $peers = append $peers (dict "ipBlock" (dict "cidr" (include "speedread.cidr" .))) }}{{ end -}}
{{- uniq $peers | toYaml -}}
{{- end }}
