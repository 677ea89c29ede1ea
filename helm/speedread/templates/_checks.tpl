{{/* Mistakes that span several values, for which the schema has no clear words. */}}
{{- define "speedread.checkValues" -}}
{{- include "speedread.checkLogin" . -}}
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
{{- with dig "limits" "cpu" "" .Values.resources -}}
{{- $request := dig "requests" "cpu" . $.Values.resources -}}
{{- if gt (include "speedread.cpus" $request | float64) (include "speedread.cpus" . | float64) -}}
{{- fail (printf "resources.requests.cpu is %v, above resources.limits.cpu" $request) -}}
{{- end -}}
{{- end -}}
{{- $paths := dict "worker.model" .Values.worker.model "worker.entities" .Values.worker.entities "kafka.sasl.oauth.tokenFile" (.Values.kafka.sasl.oauth).tokenFile -}}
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
{{- if and (.oauth).tokenFile $.Values.autoscaling.keda.enabled -}}
{{- fail "KEDA cannot log in with kafka.sasl.oauth.tokenFile: use a tokenUrl, or autoscaling.cpu" -}}
{{- end -}}
{{- end -}}
{{- end }}
