{{/* What all the pods have in common. */}}
{{- define "speedread.podSpec" -}}
automountServiceAccountToken: false
# Kubernetes would turn a Service named speedread-http into SPEEDREAD_HTTP_PORT=tcp://...
enableServiceLinks: false
securityContext:
  {{- toYaml .Values.podSecurityContext | nindent 2 }}
{{- range $name, $value := pick .Values "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "priorityClassName" "serviceAccountName" }}
{{- if $value }}
{{- if eq $name "imagePullSecrets" }}{{ $value = uniq $value }}{{ end }}
{{ dict $name $value | toYaml }}
{{- end }}
{{- end }}
{{- end }}

{{- define "speedread.containerSpec" -}}
image: {{ printf "%s:%s" .Values.image.repository (include "speedread.text" .Values.image.tag | default .Chart.AppVersion) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  {{- toYaml .Values.securityContext | nindent 2 }}
{{- end }}

{{/* The mounts and the volumes of a pod that speaks to Kafka. */}}
{{- define "speedread.volumeMounts" -}}
- {name: tmp, mountPath: /tmp}
{{- if include "speedread.credentials" . | fromYaml }}
- {name: kafka, mountPath: /etc/speedread/kafka, readOnly: true}
{{- end }}
{{- range $name, $_ := include "speedread.mounts" . | fromYaml }}
- {name: mnt-{{ $name }}, mountPath: /mnt/{{ $name }}, readOnly: true}
{{- end }}
{{- end }}

{{- define "speedread.volumes" -}}
# No size limit: the language detector is unpacked here, and encoders may be prepared here.
- name: tmp
  emptyDir: {}
{{- with include "speedread.credentials" . | fromYaml }}
# Mounted whole, with no subPath, so that the kubelet passes on a rotation.
- name: kafka
  projected:
    defaultMode: 288  # 0440: the pod's fsGroup may read
    sources:
      {{- range $setting, $credential := . }}
      - secret:
          name: {{ quote $credential.secret }}
          items:
            - {key: {{ quote $credential.key }}, path: {{ kebabcase $setting }}}
      {{- end }}
{{- end }}
{{- range $name, $source := include "speedread.mounts" . | fromYaml }}
- name: mnt-{{ $name }}
  {{- toYaml $source | nindent 2 }}
{{- end }}
{{- end }}

{{/* Of the user's volumes, the feed publisher needs only the one with its token. */}}
{{- define "speedread.mounts" -}}
{{- $token := dig "oauth" "tokenFile" "" .Values.kafka.sasl -}}
{{- range $name, $source := .Values.mounts }}
{{- if or (not $.component) (hasPrefix (printf "/mnt/%s/" $name) $token) }}
{{ dict $name $source | toYaml }}
{{- end }}
{{- end }}
{{- end }}
