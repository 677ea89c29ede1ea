{{/* Figures from docs/deployment.md, "Resources". */}}

{{/* A quantity of Kubernetes, such as 1500m or 2Gi, as a number. */}}
{{- define "speedread.quantity" -}}
{{- $text := include "speedread.text" . -}}
{{- $units := dict "" 1 "m" 1e-3 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 -}}
{{- $unit := regexFind `[A-Za-z]*$` $text -}}
{{- mulf (trimSuffix $unit $text) (get $units $unit) -}}
{{- end }}

{{/* Whether a pod fetches and prepares the second reading's encoders when it starts. */}}
{{- define "speedread.downloads" -}}
{{- if and .Values.worker.careful (not .Values.worker.carefulFolder) }}true{{ end -}}
{{- end }}

{{/* The event loop takes about a quarter of a busy pod's CPU, and next to none beside a second
     reading. Rounding up lets a busy pod reach its request, without which a CPU autoscaler would
     never act. */}}
{{- define "speedread.processes" -}}
{{- $request := dig "requests" "cpu" (dig "limits" "cpu" 1 .Values.resources) .Values.resources -}}
{{- $share := empty .Values.worker.careful | ternary 0.75 1.0 -}}
{{- int .Values.worker.processes | default (mulf (include "speedread.quantity" $request) $share | ceil | max 1) -}}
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
{{- $languages := .Values.languages | default list | len | default (ternary 7 1 $detects) -}}
{{- $rule := add 256 (mul 32 (sub $languages 1)) (ternary 96 0 $detects) (empty $worker.link | ternary 0 32) (empty $worker.careful | ternary 0 320) -}}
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
{{- $encoders := empty .Values.worker.careful | ternary 0 576 -}}
{{- $mebibytes := add $loop $encoders (mul (include "speedread.processMemory" .) (include "speedread.processes" .)) -}}
{{- $preparing := include "speedread.downloads" . | empty | ternary 0 3072 -}}
{{- $request := dict "memory" (printf "%dMi" $mebibytes) -}}
{{- $limit := dict "memory" (printf "%dMi" (mul 2 $mebibytes | max $preparing)) -}}
{{- $resources = merge $resources (dict "requests" $request "limits" $limit) -}}
{{- end -}}
{{- if and (include "speedread.downloads" .) (not (dig "limits" "ephemeral-storage" "" $resources)) -}}
{{- $resources = merge $resources (dict "requests" (dict "ephemeral-storage" "3Gi")) -}}
{{- end -}}
{{- toYaml $resources -}}
{{- end }}

{{/* Some seconds of a busy pod's work. */}}
{{- define "speedread.lagThreshold" -}}
{{- $records := empty .Values.worker.careful | ternary 20000 100 -}}
{{- int .Values.autoscaling.keda.lagThreshold | default (mul $records (include "speedread.processes" .)) -}}
{{- end }}

{{/* How long a rollout waits for a new pod to be ready. */}}
{{- define "speedread.startSeconds" -}}
{{- include "speedread.downloads" . | empty | ternary 600 1800 -}}
{{- end }}

{{/* A stop takes at most the drain timeout and 10 seconds. */}}
{{- define "speedread.gracePeriod" -}}
{{- add (ceil .Values.worker.drainTimeoutSeconds) 15 -}}
{{- end }}
