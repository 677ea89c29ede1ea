{{/* Who sets a Deployment's count of pods.

     Helm 4 applies on the server, which records who last set each field. Once an autoscaler or
     `kubectl scale` has set the count, the server refuses an upgrade that gives another. */}}

{{/* The running Deployment as a YAML map, empty if there is none: its `count`, whether that is
     `ours` to leave out at the price of a reset, and whether it is `theirs` to change. */}}
{{- define "speedread.running" -}}
{{- with lookup "apps/v1" "Deployment" .Release.Namespace (include "speedread.metadata" . | fromYaml).name -}}
{{- $applied := false }}{{ $ours := true }}{{ $theirs := false -}}
{{- range .metadata.managedFields -}}
{{- $sets := hasKey (dig "f:spec" dict .fieldsV1) "f:replicas" -}}
{{- if and (eq .manager "helm") (eq .operation "Apply") }}{{ $applied = true }}{{ $ours = $sets -}}
{{- else if and $sets (ne .manager "helm") }}{{ $theirs = true }}{{ end -}}
{{- end -}}
{{- dict "count" .spec.replicas "ours" $ours "theirs" (and $applied $theirs) | toYaml -}}
{{- end -}}
{{- end }}

{{- define "speedread.autoscales" -}}
{{- if or .Values.autoscaling.keda.enabled .Values.autoscaling.cpu.enabled }}true{{ end -}}
{{- end }}

{{/* Whether replicaCount is out of Helm's reach, so that an autoscaler with that one count must
     bring it about. None can have the count 0. */}}
{{- define "speedread.holdsCount" -}}
{{- $wanted := int .Values.replicaCount -}}
{{- if and $wanted (not (include "speedread.autoscales" .)) -}}
{{- $running := include "speedread.running" . | fromYaml -}}
{{- if and $running.theirs (ne (int $running.count) $wanted) }}true{{ end -}}
{{- end -}}
{{- end }}

{{/* Under an autoscaler the count is left out. But Helm resets a field that it alone set and now
     leaves out, which would leave one pod, so the present count stands in until it is another's. */}}
{{- define "speedread.replicas" -}}
{{- if include "speedread.autoscales" . -}}
{{- $running := include "speedread.running" . | fromYaml -}}
{{- if and $running.ours (not $running.theirs) }}replicas: {{ int $running.count }}{{ end -}}
{{- else if not (include "speedread.holdsCount" .) -}}
replicas: {{ int .Values.replicaCount }}
{{- end -}}
{{- end }}
