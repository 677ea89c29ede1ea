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

{{/* A number of bytes, or a size such as 64MiB, in whole MiB. */}}
{{- define "speedread.mebibytes" -}}
{{- $text := include "speedread.text" . | upper | trimSuffix "B" -}}
{{- $units := dict "" 1 "K" 1e3 "M" 1e6 "G" 1e9 "KI" 1024 "MI" 1048576 "GI" 1073741824 -}}
{{- divf (mulf (regexFind `^[\d.]+` $text) (get $units (regexFind `[A-Z]*$` $text))) 1048576 | ceil | int -}}
{{- end }}

{{/* The MiB that a tagging process is expected to hold. It may take twice that. */}}
{{- define "speedread.processMemory" -}}
{{- $worker := .Values.worker -}}
{{- $detects := eq ($worker.forceLanguage | default $worker.language | toString | lower) "auto" -}}
{{- $languages := .Values.languages | default list | len | default (ternary 5 1 $detects) -}}
{{- $rule := add 256 (mul 32 (sub $languages 1)) (ternary 96 0 $detects) (empty $worker.link | ternary 0 32) -}}
{{- div (add1 (include "speedread.mebibytes" ($worker.maxProcessMemoryBytes | default 0))) 2 | default $rule -}}
{{- end }}

{{/* A memory figure of the user's turns off all of ours, which might contradict it. */}}
{{- define "speedread.sizesMemory" -}}
{{- if not (or (dig "requests" "memory" "" .Values.resources) (dig "limits" "memory" "" .Values.resources)) }}true{{ end -}}
{{- end }}

{{- define "speedread.resources" -}}
{{- $resources := deepCopy .Values.resources -}}
{{- if include "speedread.sizesMemory" . -}}
{{- $inFlight := include "speedread.mebibytes" (.Values.worker.maxInFlightBytes | default "16Mi") -}}
{{- $loop := add 32 (mul 6 (max 16 $inFlight)) -}}
{{- $mebibytes := add $loop (mul (include "speedread.processMemory" .) (include "speedread.processes" .)) -}}
{{- $request := dict "memory" (printf "%dMi" $mebibytes) -}}
{{- $limit := dict "memory" (printf "%dMi" (mul 2 $mebibytes)) -}}
{{- $resources = merge $resources (dict "requests" $request "limits" $limit) -}}
{{- end -}}
{{- toYaml $resources -}}
{{- end }}

{{/* Under an autoscaler the count is left out. But Helm resets a field that it once set and now
     leaves out, which would leave one pod, so the present count stands in until the field is
     known to be another's. Only server-side apply keeps such a record. */}}
{{- define "speedread.replicas" -}}
{{- if not (or .Values.autoscaling.keda.enabled .Values.autoscaling.cpu.enabled) -}}
replicas: {{ int .Values.replicaCount }}
{{- else -}}
{{- with lookup "apps/v1" "Deployment" .Release.Namespace (include "speedread.fullname" .) -}}
{{- $ours := true -}}
{{- range .metadata.managedFields }}{{ if and (eq .manager "helm") (eq .operation "Apply") -}}
{{- $ours = hasKey (dig "f:spec" dict .fieldsV1) "f:replicas" -}}
{{- end }}{{ end -}}
{{- if $ours }}replicas: {{ int .spec.replicas }}{{ end -}}
{{- end -}}
{{- end -}}
{{- end }}

{{- define "speedread.lagThreshold" -}}
{{- int .Values.autoscaling.keda.lagThreshold | default (mul 20000 (include "speedread.processes" .)) -}}
{{- end }}

{{/* A stop takes at most the drain timeout and 10 seconds. */}}
{{- define "speedread.gracePeriod" -}}
{{- add (ceil .Values.worker.drainTimeoutSeconds) 15 -}}
{{- end }}
