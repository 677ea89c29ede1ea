apiVersion: v1
kind: Pod
metadata:
  name: {{ include "speedread.fullname" . }}-test
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "speedread.releaseLabels" . | nindent 4 }}
    app.kubernetes.io/component: test
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  {{- include "speedread.podSpec" . | nindent 2 }}
  restartPolicy: Never
  containers:
    - name: test
      {{- include "speedread.containerSpec" . | nindent 6 }}
      resources:
        requests: {cpu: 50m, memory: 64Mi}
        limits: {memory: 64Mi}
      command:
        - python
        - -c
        - |
          import sys
          import time
          from http.client import HTTPException
          from urllib.request import urlopen

          workers, deadline = sys.argv[1], time.monotonic() + float(sys.argv[2])
          while True:
              try:
                  urlopen(workers + "/readyz", timeout=10)
                  metrics = urlopen(workers + "/metrics", timeout=10).read().decode()
                  break
              except (OSError, HTTPException) as error:
                  if time.monotonic() > deadline:
                      sys.exit(f"No worker is ready ({error}). Its log says why.")
                  time.sleep(1)
          models = [line for line in metrics.splitlines() if line.startswith("speedread_model_info")]
          if not models:
              sys.exit("The worker reports no model.")
          print("A worker is in its consumer group.", *models, sep="\n")
      args:
        - http://{{ include "speedread.fullname" . }}:{{ include "speedread.port" . }}
        # Seconds to keep trying, within the 5 minutes that `helm test` waits.
        - "240"
