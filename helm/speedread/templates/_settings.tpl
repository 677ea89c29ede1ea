{{- define "speedread.bootstrapServers" -}}
{{- .Values.kafka.bootstrapServers | required "kafka.bootstrapServers is required: --set kafka.bootstrapServers=HOST:PORT" | nospace -}}
{{- end }}

{{/* Each Secret key that the connection needs, as a YAML map from the name that KEDA gives it.
     The pod's files, the worker's settings and KEDA's authentication all follow this one list. */}}
{{- define "speedread.credentials" -}}
{{- with .Values.kafka.sasl }}{{ if .enabled }}
username: {secret: {{ quote .secretName }}, key: {{ quote .usernameKey }}}
password: {secret: {{ quote .secretName }}, key: {{ quote .passwordKey }}, setting: saslPasswordFile}
{{- end }}{{ end }}
{{- with .Values.kafka.tls.ca }}{{ if .secretName }}
ca: {secret: {{ quote .secretName }}, key: {{ quote .key }}, setting: sslCaFile}
{{- end }}{{ end }}
{{- with .Values.kafka.tls.client }}{{ if .secretName }}
cert: {secret: {{ quote .secretName }}, key: {{ quote .certificateKey }}, setting: sslCertFile}
key: {secret: {{ quote .secretName }}, key: {{ quote .privateKeyKey }}, setting: sslKeyFile}
{{- if .passwordKey }}
keyPassword: {secret: {{ quote .secretName }}, key: {{ quote .passwordKey }}, setting: sslKeyPasswordFile}
{{- end }}
{{- end }}{{ end }}
{{- end }}

{{/* The worker's variables, as a YAML map. */}}
{{- define "speedread.environment" -}}
{{- $kafka := .Values.kafka -}}
{{- $settings := merge (pick $kafka "inputTopic" "outputTopic" "deadLetterTopic" "groupId") .Values.worker -}}
{{- $_ := set $settings "bootstrapServers" (include "speedread.bootstrapServers" .) -}}
{{- $_ = set $settings "securityProtocol" (print (ternary "SASL_" "" $kafka.sasl.enabled) (ternary "SSL" "PLAINTEXT" $kafka.tls.enabled)) -}}
{{- $_ = set $settings "processes" (include "speedread.processes" .) -}}
{{- $_ = set $settings "httpHost" "0.0.0.0" -}}
{{- $_ = set $settings "httpPort" (include "speedread.port" .) -}}
{{- if $kafka.sasl.enabled }}{{ $_ = set $settings "saslMechanism" $kafka.sasl.mechanism }}{{ end -}}
{{- range $file, $credential := include "speedread.credentials" . | fromYaml -}}
{{- with $credential.setting }}{{ $_ = set $settings . (print "/etc/speedread/kafka/" $file) }}{{ end -}}
{{- end -}}
{{- range $name, $value := $settings }}
{{- if kindIs "slice" $value }}{{ $value = join "," $value }}{{ end }}
{{- /* Go would print a large number as 1.6e+07; JSON does not. */}}
{{- if not (kindIs "string" $value) }}{{ $value = toJson $value }}{{ end }}
SPEEDREAD_{{ snakecase $name | upper }}: {{ quote $value }}
{{- end }}
{{- end }}

{{- define "speedread.port" }}9464{{ end }}

{{/* Mistakes that span several values, for which the schema has no clear words. */}}
{{- define "speedread.checkValues" -}}
{{- with .Values.kafka -}}
{{- if and .sasl.enabled (not .sasl.secretName) -}}
{{- fail "kafka.sasl.enabled needs kafka.sasl.secretName, a Secret that holds the username and password" -}}
{{- end -}}
{{- if and .sasl.secretName (not .sasl.enabled) -}}
{{- fail "kafka.sasl.secretName is set, but kafka.sasl.enabled is false" -}}
{{- end -}}
{{- if and (or .tls.ca.secretName .tls.client.secretName) (not .tls.enabled) -}}
{{- fail "a Secret is named under kafka.tls, but kafka.tls.enabled is false" -}}
{{- end -}}
{{- if lt (list .inputTopic .outputTopic .deadLetterTopic | uniq | len) 3 -}}
{{- fail "kafka.inputTopic, kafka.outputTopic and kafka.deadLetterTopic must all differ" -}}
{{- end -}}
{{- end -}}
{{- if gt (int .Values.autoscaling.minReplicas) (int .Values.autoscaling.maxReplicas) -}}
{{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas" -}}
{{- end -}}
{{- with dig "limits" "cpu" "" .Values.resources -}}
{{- $request := dig "requests" "cpu" . $.Values.resources -}}
{{- if gt (include "speedread.cpus" $request | float64) (include "speedread.cpus" . | float64) -}}
{{- fail (printf "resources.requests.cpu is %v, above resources.limits.cpu" $request) -}}
{{- end -}}
{{- end -}}
{{- range $name, $path := pick .Values.worker "model" "entities" -}}
{{- if and (hasPrefix "/mnt/" $path) (not (hasKey $.Values.mounts (index (splitList "/" $path) 2))) -}}
{{- fail (printf "worker.%s is %s, but `mounts` has no volume of that folder's name" $name $path) -}}
{{- end -}}
{{- end -}}
{{- end }}
