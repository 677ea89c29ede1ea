apiVersion: v1
kind: Service
metadata:
  {{- include "speedread.metadata" . | nindent 2 }}
spec:
  selector:
    {{- include "speedread.selectorLabels" . | nindent 4 }}
  ports:
    - name: http
      port: {{ include "speedread.port" . }}
      targetPort: http
