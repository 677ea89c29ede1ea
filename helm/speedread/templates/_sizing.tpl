{{/* Figures from docs/deployment.md, "Resources". */}}

{{/* A CPU quantity, such as 1500m, as a number. */}}
{{- define "speedread.cpus" -}}
{{- divf (toString . | trimSuffix "m") (toString . | hasSuffix "m" | ternary 1000 1) -}}
{{- end }}

{{/* The event loop takes about a quarter of a busy pod's CPU. Rounding up lets a busy pod reach
     its request, without which a CPU autoscaler would never act. */}}
{{- define "speedread.processes" -}}
{{- $request := dig "requests" "cpu" (dig "limits" "cpu" 1 .Values.resources) .Values.resources -}}
{{- int .Values.worker.processes | default (mulf (include "speedread.cpus" $request) 0.75 | ceil | max 1) -}}
{{- end }}

{{/* A memory figure of the user's turns off both of ours, which might contradict it. */}}
{{- define "speedread.resources" -}}
{{- $resources := deepCopy .Values.resources -}}
{{- if not (or (dig "requests" "memory" "" $resources) (dig "limits" "memory" "" $resources)) -}}
{{- $mebibytes := add 128 (mul 256 (include "speedread.processes" .)) -}}
{{- $request := dict "memory" (printf "%dMi" $mebibytes) -}}
{{- $limit := dict "memory" (printf "%dMi" (mul 2 $mebibytes)) -}}
{{- $resources = merge $resources (dict "requests" $request "limits" $limit) -}}
{{- end -}}
{{- toYaml $resources -}}
{{- end }}

{{- define "speedread.lagThreshold" -}}
{{- int .Values.autoscaling.keda.lagThreshold | default (mul 20000 (include "speedread.processes" .)) -}}
{{- end }}

{{/* A stop takes at most the drain timeout and 10 seconds. */}}
{{- define "speedread.gracePeriod" -}}
{{- add (ceil .Values.worker.drainTimeoutSeconds) 15 -}}
{{- end }}
