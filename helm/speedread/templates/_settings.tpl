{{/* Any value as text. Go would print a large number as 1.6e+07; JSON does not. */}}
{{- define "speedread.text" -}}
{{- if kindIs "slice" . }}{{ join "," . }}{{ else if kindIs "string" . }}{{ . }}{{ else }}{{ toJson . }}{{ end -}}
{{- end }}

{{- define "speedread.port" }}9464{{ end }}

{{/* Each with a port, for which KEDA has no default. */}}
{{- define "speedread.bootstrapServers" -}}
{{- $given := .Values.kafka.bootstrapServers | required "kafka.bootstrapServers is required: --set kafka.bootstrapServers=HOST:PORT" -}}
{{- range $place, $server := nospace $given | splitList "," -}}
{{- if $place }},{{ end }}{{ $server }}{{ if not (regexMatch `:\d+$` $server) }}:9092{{ end -}}
{{- end -}}
{{- end }}

{{- define "speedread.inputTopics" -}}
{{- include "speedread.text" .Values.kafka.inputTopic | nospace -}}
{{- end }}

{{- define "speedread.oauthExtensions" -}}
{{- $pairs := list -}}
{{- range $name, $value := (.Values.kafka.sasl.oauth).extensions }}{{ $pairs = append $pairs (print $name "=" $value) }}{{ end -}}
{{- join "," $pairs -}}
{{- end }}

{{/* What the workers and the feed publisher share, as a JSON map of settings in camel case. */}}
{{- define "speedread.connectionSettings" -}}
{{- $kafka := .Values.kafka -}}
{{- $settings := pick $kafka "clientId" "requestTimeoutSeconds" -}}
{{- $_ := set $settings "bootstrapServers" (include "speedread.bootstrapServers" .) -}}
{{- $_ = set $settings "securityProtocol" (print (ternary "SASL_" "" $kafka.sasl.enabled) (ternary "SSL" "PLAINTEXT" $kafka.tls.enabled)) -}}
{{- with $kafka.sasl }}{{ if .enabled -}}
{{- $_ = merge $settings (dict "saslMechanism" .mechanism "saslUsername" .username "awsRegion" .awsRegion) -}}
{{- $_ = merge $settings (dict "oauthTokenUrl" (.oauth).tokenUrl "oauthScope" (.oauth).scope "oauthTokenFile" (.oauth).tokenFile) -}}
{{- $_ = set $settings "oauthExtensions" (include "speedread.oauthExtensions" $) -}}
{{- end }}{{ end -}}
{{- range $setting, $credential := include "speedread.credentials" . | fromYaml -}}
{{- $_ = set $settings (print $setting "File") (print "/etc/speedread/kafka/" (kebabcase $setting)) -}}
{{- end -}}
{{- toJson $settings -}}
{{- end }}

{{- define "speedread.workerSettings" -}}
{{- $settings := merge (pick .Values.kafka "outputTopic" "deadLetterTopic" "groupId" "clientRack") .Values.worker -}}
{{- $_ := merge $settings (include "speedread.connectionSettings" . | fromJson) -}}
{{- $_ = merge $settings (dict "schemaRegistryUrl" (.Values.schemaRegistry).url "schemaRegistryUsername" (.Values.schemaRegistry).username) -}}
{{- $_ = set $settings "inputTopic" (include "speedread.inputTopics" .) -}}
{{- $_ = set $settings "processes" (include "speedread.processes" .) -}}
{{- $_ = set $settings "httpHost" "0.0.0.0" -}}
{{- $_ = set $settings "httpPort" (include "speedread.port" .) -}}
{{- /* Kubernetes kills a whole container that passes its limit, so a process must meet its own first. */ -}}
{{- if and (include "speedread.sizesMemory" .) (not $settings.maxProcessMemoryBytes) -}}
{{- $_ = set $settings "maxProcessMemoryBytes" (printf "%dMi" (mul 2 (include "speedread.processMemory" .))) -}}
{{- end -}}
{{- /* Lone articles cost far more CPU than batches, which would make a half-idle pod look busy. */ -}}
{{- if and .Values.autoscaling.cpu.enabled (not (hasKey $settings "lingerSeconds")) -}}
{{- $_ = set $settings "lingerSeconds" 0.02 -}}
{{- end -}}
{{- toJson $settings -}}
{{- end }}

{{/* The publisher writes each part of an article where the workers will look for it. */}}
{{- define "speedread.feedSettings" -}}
{{- $settings := omit .Values.feed "urls" "storage" "resources" "extraEnv" -}}
{{- $_ := merge $settings (pick .Values.worker "idField" "titleField" "textField" "languageField") -}}
{{- $_ = merge $settings (include "speedread.connectionSettings" . | fromJson) -}}
{{- $_ = set $settings "inputTopic" (include "speedread.inputTopics" . | splitList "," | first) -}}
{{- $_ = set $settings "stateFile" "/var/lib/speedread/feeds.json" -}}
{{- toJson $settings -}}
{{- end }}

{{/* A container's `env`, from a list of its settings and the user's own variables, which win.
     The API server takes each name once, so of the user's the last wins. */}}
{{- define "speedread.env" -}}
{{- $names := list -}}
{{- $extra := dict -}}
{{- range $variable := last . | default list | deepCopy -}}
{{- if not (kindIs "invalid" .value) }}{{ $_ := set . "value" (include "speedread.text" .value) }}{{ end -}}
{{- /* $(NAME) sees only what stands above it. So a name keeps its first place, unless it needs the later. */ -}}
{{- if contains "$(" (toString .value) }}{{ $names = without $names .name }}{{ end -}}
{{- $names = append $names .name | uniq -}}
{{- $_ := set $extra .name $variable -}}
{{- end -}}
{{- $variables := list -}}
{{- range $setting, $value := first . | fromJson -}}
{{- $name := print "SPEEDREAD_" (snakecase $setting | upper) -}}
{{- $text := kindIs "invalid" $value | ternary "" (include "speedread.text" $value) -}}
{{- if and $text (not (hasKey $extra $name)) -}}
{{- /* Kubernetes expands $(NAME) in a value, and reads $$ as $. */ -}}
{{- $variables = append $variables (dict "name" $name "value" (replace "$" "$$" $text)) -}}
{{- end -}}
{{- end -}}
{{- range $names }}{{ $variables = append $variables (get $extra .) }}{{ end -}}
{{- toYaml $variables -}}
{{- end }}
