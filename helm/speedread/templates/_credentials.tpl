{{/* Each Secret key that a pod needs, as a YAML map from the setting whose file it becomes.
     The pod's files, its settings and KEDA's authentication all follow this one list. */}}
{{- define "speedread.credentials" -}}
{{- with .Values.kafka -}}
{{- include "speedread.loginKeys" (list "sasl" .sasl) -}}
{{- include "speedread.tlsKeys" (list "ssl" .tls) -}}
{{- include "speedread.tlsKeys" (list "oauth" .sasl.oauth) -}}
{{- end -}}
{{- if not .component -}}
{{- include "speedread.loginKeys" (list "schemaRegistry" .Values.schemaRegistry) -}}
{{- include "speedread.tlsKeys" (list "schemaRegistry" .Values.schemaRegistry) -}}
{{- end -}}
{{- end }}

{{/* These two take a list of the settings' prefix and the values. */}}
{{- define "speedread.loginKeys" -}}
{{- with last . }}{{ if .secretName }}
{{- if not .username }}
{{ first $ }}Username: {secret: {{ quote .secretName }}, key: {{ quote .usernameKey }}}
{{- end }}
{{ first $ }}Password: {secret: {{ quote .secretName }}, key: {{ quote .passwordKey }}}
{{- end }}{{ end }}
{{- end }}

{{- define "speedread.tlsKeys" -}}
{{- with (last .).ca }}{{ if .secretName }}
{{ first $ }}Ca: {secret: {{ quote .secretName }}, key: {{ quote .key }}}
{{- end }}{{ end }}
{{- with (last .).client }}{{ if .secretName }}
{{ first $ }}Cert: {secret: {{ quote .secretName }}, key: {{ quote .certificateKey }}}
{{ first $ }}Key: {secret: {{ quote .secretName }}, key: {{ quote .privateKeyKey }}}
{{- if .passwordKey }}
{{ first $ }}KeyPassword: {secret: {{ quote .secretName }}, key: {{ quote .passwordKey }}}
{{- end }}
{{- end }}{{ end }}
{{- end }}

{{/* What is written out in the values, but which KEDA takes only from a Secret. */}}
{{- define "speedread.kedaLiterals" -}}
{{- with .Values.kafka.sasl -}}
{{- $literals := dict "username" .username "oauthTokenEndpointUri" (.oauth).tokenUrl -}}
{{- $_ := set $literals "scopes" ((.oauth).scope | default "" | splitList " " | compact | join ",") -}}
{{- $_ = set $literals "oauthExtensions" (include "speedread.oauthExtensions" $) -}}
{{- range $parameter, $value := $literals }}{{ if $value }}
{{ $parameter }}: {{ quote $value }}
{{- end }}{{ end -}}
{{- end -}}
{{- end }}

{{/* The spec of KEDA's TriggerAuthentication, or nothing if it needs none. */}}
{{- define "speedread.kedaAuthentication" -}}
{{- $parameters := dict "saslUsername" "username" "saslPassword" "password" "sslCa" "ca" "sslCert" "cert" "sslKey" "key" "sslKeyPassword" "keyPassword" -}}
{{- $keys := list -}}
{{- range $setting, $credential := include "speedread.credentials" . | fromYaml -}}
{{- with get $parameters $setting -}}
{{- $keys = append $keys (dict "parameter" . "name" $credential.secret "key" $credential.key) -}}
{{- end -}}
{{- end -}}
{{- range $parameter, $_ := include "speedread.kedaLiterals" . | fromYaml -}}
{{- $keys = append $keys (dict "parameter" $parameter "name" (print (include "speedread.fullname" $) "-keda") "key" $parameter) -}}
{{- end -}}
{{- $spec := dict -}}
{{- with $keys }}{{ $_ := set $spec "secretTargetRef" . }}{{ end -}}
{{- if .Values.kafka.sasl.awsRegion }}{{ $_ := set $spec "podIdentity" (dict "provider" "aws") }}{{ end -}}
{{- with $spec }}{{ toYaml . }}{{ end -}}
{{- end }}
