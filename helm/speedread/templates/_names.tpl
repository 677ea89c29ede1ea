{{/* Leaves room for a suffix within the 63 characters of a label. */}}
{{- define "speedread.fullname" -}}
{{- $name := contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- /* A Service's name, unlike a release's, must begin with a letter and have no dots. */ -}}
{{- if regexMatch "^[0-9]" $name }}{{ $name = printf "%s-%s" .Chart.Name .Release.Name }}{{ end -}}
{{- .Values.fullnameOverride | default $name | replace "." "-" | trunc 58 | trimSuffix "-" -}}
{{- end }}

{{- define "speedread.releaseLabels" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* These three describe the workers, unless their context has another `component`. */}}
{{- define "speedread.selectorLabels" -}}
{{ include "speedread.releaseLabels" . }}
app.kubernetes.io/component: {{ .component | default "worker" }}
{{- end }}

{{- define "speedread.labels" -}}
{{ include "speedread.selectorLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{- define "speedread.metadata" -}}
name: {{ include "speedread.fullname" . }}{{ with .component }}-{{ . }}{{ end }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "speedread.labels" . | nindent 2 }}
{{- end }}
