{{/* Mistakes that span several values, for which the schema has no clear words. */}}
{{- define "speedread.checkValues" -}}
{{- include "speedread.checkLogin" . -}}
{{- include "speedread.checkPods" . -}}
{{- include "speedread.checkRanges" . -}}
{{- if .Values.autoscaling.keda.enabled }}{{ include "speedread.checkKeda" . }}{{ end -}}
{{- with .Values.kafka -}}
{{- if and (or .tls.ca.secretName .tls.client.secretName) (not .tls.enabled) -}}
{{- fail "a Secret is named under kafka.tls, but kafka.tls.enabled is false" -}}
{{- end -}}
{{- $topics := concat (include "speedread.inputTopics" $ | splitList ",") (list .outputTopic .deadLetterTopic) -}}
{{- if lt (uniq $topics | len) (len $topics) -}}
{{- fail "kafka.inputTopic, kafka.outputTopic and kafka.deadLetterTopic must all differ" -}}
{{- end -}}
{{- end -}}
{{- with .Values.schemaRegistry -}}
{{- if and .secretName (not .url) -}}
{{- fail "schemaRegistry.secretName needs schemaRegistry.url" -}}
{{- end -}}
{{- if and .username (not .secretName) -}}
{{- fail "schemaRegistry.username needs schemaRegistry.secretName, a Secret that holds the password" -}}
{{- end -}}
{{- if and (or (.ca).secretName (.client).secretName) (not (hasPrefix "https:" (toString .url))) -}}
{{- fail "schemaRegistry.ca and schemaRegistry.client need an https schemaRegistry.url" -}}
{{- end -}}
{{- end -}}
{{- if gt (int .Values.autoscaling.minReplicas) (int .Values.autoscaling.maxReplicas) -}}
{{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas" -}}
{{- end -}}
{{- $paths := dict "kafka.sasl.oauth.tokenFile" (.Values.kafka.sasl.oauth).tokenFile -}}
{{- range $name, $path := pick .Values.worker "model" "entities" "link" "carefulFolder" }}{{ $_ := set $paths (print "worker." $name) $path }}{{ end -}}
{{- range $name, $path := $paths -}}
{{- if and (hasPrefix "/mnt/" (toString $path)) (not (hasKey $.Values.mounts (index (splitList "/" $path) 2))) -}}
{{- fail (printf "%s is %s, but `mounts` has no volume of that folder's name" $name $path) -}}
{{- end -}}
{{- end -}}
{{- end }}

{{- define "speedread.checkLogin" -}}
{{- with .Values.kafka.sasl -}}
{{- $given := dict "secretName" .secretName "username" .username "awsRegion" .awsRegion "oauth.ca" ((.oauth).ca).secretName -}}
{{- range $name, $value := omit (.oauth | default dict) "ca" }}{{ $_ := set $given (print "oauth." $name) $value }}{{ end -}}
{{- $needed := list "secretName" -}}
{{- $optional := list "username" -}}
{{- $login := .mechanism -}}
{{- if eq .mechanism "AWS_MSK_IAM" -}}
{{- $needed = list "awsRegion" }}{{ $optional = list -}}
{{- else if and (eq .mechanism "OAUTHBEARER") (.oauth).tokenFile -}}
{{- $needed = list "oauth.tokenFile" }}{{ $optional = list "oauth.extensions" }}{{ $login = "a token file" -}}
{{- else if eq .mechanism "OAUTHBEARER" -}}
{{- $needed = list "secretName" "oauth.tokenUrl" }}{{ $optional = list "username" "oauth.scope" "oauth.extensions" "oauth.ca" -}}
{{- end -}}
{{- $enabled := .enabled -}}
{{- range $name, $value := $given }}{{ if $value -}}
{{- if not $enabled }}{{ fail (printf "kafka.sasl.%s is set, but kafka.sasl.enabled is false" $name) }}{{ end -}}
{{- if not (has $name (concat $needed $optional)) }}{{ fail (printf "kafka.sasl.%s is set, but a login by %s has no use for it" $name $login) }}{{ end -}}
{{- end }}{{ end -}}
{{- range $needed }}{{ if and $enabled (not (get $given .)) -}}
{{- fail (printf "a login by %s needs kafka.sasl.%s" $login .) -}}
{{- end }}{{ end -}}
{{- end -}}
{{- end }}

{{/* Logins that a worker takes and KEDA's Kafka scaler does not. */}}
{{- define "speedread.checkKeda" -}}
{{- with .Values.kafka.sasl -}}
{{- if (.oauth).tokenFile -}}
{{- fail "KEDA cannot log in with kafka.sasl.oauth.tokenFile: use a tokenUrl, or autoscaling.cpu" -}}
{{- end -}}
{{- if and .awsRegion (not $.Values.kafka.tls.enabled) -}}
{{- fail "KEDA cannot log in by AWS_MSK_IAM without TLS: set kafka.tls.enabled" -}}
{{- end -}}
{{- range $name, $value := (.oauth).extensions }}{{ if contains "=" $value -}}
{{- fail (printf "KEDA cannot log in with a `=` in kafka.sasl.oauth.extensions.%s: use autoscaling.cpu" $name) -}}
{{- end }}{{ end -}}
{{- end -}}
{{- end }}

{{/* What the API server would refuse, after Helm had made half of the release. */}}
{{- define "speedread.checkPods" -}}
{{- range $place, $resources := dict "resources" .Values.resources "feed.resources" ((.Values.feed).resources | default dict) -}}
{{- range $name, $limit := $resources.limits }}{{ with dig "requests" $name "" $resources -}}
{{- if gt (include "speedread.quantity" . | float64) (include "speedread.quantity" $limit | float64) -}}
{{- fail (printf "%s.requests.%s is %v, above %s.limits.%s" $place $name . $place $name) -}}
{{- end -}}
{{- end }}{{ end -}}
{{- end -}}
{{- $spreads := list -}}
{{- range .Values.topologySpreadConstraints }}{{ $spreads = append $spreads (list .topologyKey .whenUnsatisfiable) }}{{ end -}}
{{- if lt (uniq $spreads | len) (len $spreads) -}}
{{- fail "two topologySpreadConstraints have the same topologyKey and whenUnsatisfiable" -}}
{{- end -}}
{{- end }}

{{/* The ranges of the workers' settings. `--set` passes a fraction as text, which has none in the schema. */}}
{{- define "speedread.checkRanges" -}}
{{- $least := dict "kafka.requestTimeoutSeconds" 1.0 "worker.commitIntervalSeconds" 0.01 "worker.sessionTimeoutSeconds" 1.0 "worker.drainTimeoutSeconds" 0.1 "worker.recordTimeoutSeconds" 0.1 "worker.stallTimeoutSeconds" 1.0 "feed.pollIntervalSeconds" 0.01 "feed.fetchTimeoutSeconds" 0.01 "feed.stallTimeoutSeconds" 1.0 -}}
{{- range $name, $bound := $least -}}
{{- $path := splitList "." $name -}}
{{- if lt (dig (last $path) $bound (get $.Values (first $path) | default dict) | float64) $bound -}}
{{- fail (printf "%s must be at least %v" $name $bound) -}}
{{- end -}}
{{- end -}}
{{- if gt (.Values.worker.lingerSeconds | float64) 1.0 }}{{ fail "worker.lingerSeconds must be at most 1" }}{{ end -}}
{{- end }}
