{{- $credentials := include "speedread.credentials" . | fromYaml -}}
{{- if and .Values.autoscaling.keda.enabled $credentials -}}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
spec:
  secretTargetRef:
    {{- range $parameter, $credential := $credentials }}
    - parameter: {{ $parameter }}
      name: {{ quote $credential.secret }}
      key: {{ quote $credential.key }}
    {{- end }}
{{- end }}
