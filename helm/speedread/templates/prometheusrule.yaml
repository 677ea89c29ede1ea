{{- if .Values.prometheusRule.enabled -}}
{{- /* The Prometheus Operator names a job after its Service. Each release watches only its own. */ -}}
{{- $job := include "speedread.fullname" . -}}
{{- $spec := .Files.Get "files/alerts.yaml" | fromYaml -}}
{{- range $group := $spec.groups }}{{ range $rule := $group.rules -}}
{{- $_ := set $rule "expr" (replace `job="speedread"` (printf `job="%s", namespace="%s"` $job $.Release.Namespace) $rule.expr) -}}
{{- $_ = merge $rule.labels (dict "job" $job "namespace" $.Release.Namespace) -}}
{{- $entry := replace "docs/runbook.md" $.Values.prometheusRule.runbookUrl $rule.annotations.runbook -}}
{{- /* Receivers make a link of runbook_url, and a relative one leads nowhere. */ -}}
{{- $_ = set (unset $rule.annotations "runbook") (contains "://" $entry | ternary "runbook_url" "runbook") $entry -}}
{{- end }}{{ end -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- merge (pick .Values.prometheusRule "labels" | deepCopy) (include "speedread.metadata" . | fromYaml) | toYaml | nindent 2 }}
spec:
  {{- toYaml $spec | nindent 2 }}
{{- end }}
