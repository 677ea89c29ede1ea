# Every optional resource and every worker setting, none at its default.
image:
  repository: registry.example.com/speedread
  tag: 1.0.0-1
imagePullSecrets:
  - name: registry
kafka:
  bootstrapServers: kafka.kafka.svc:9092
  inputTopic: news.in
  outputTopic: news.out
  deadLetterTopic: news.dead
  groupId: news
worker:
  model: /mnt/models/news.model
  language: auto
  entities: /mnt/lists/companies.csv
  minScore: 0.5
  labels: [PER, ORG]
  includeText: false
  idField: guid
  titleField: story.headline
  textField: story.parts[0].body
  languageField: story.lang
  maxInputBytes: 4194304
  maxOutputBytes: 1000000
  maxInFlight: 2000
  maxInFlightBytes: 33554432
  maxArticlesPerSecond: 5000
  compression: zstd
  commitIntervalSeconds: 0.5
  sessionTimeoutSeconds: 30
  drainTimeoutSeconds: 44.5
  recordTimeoutSeconds: 10
  stallTimeoutSeconds: 600
  logLevel: WARNING
mounts:
  models:
    persistentVolumeClaim: {claimName: models}
  lists:
    configMap: {name: entity-lists}
resources:
  requests:
    cpu: 4
autoscaling:
  keda:
    enabled: true
  cpu:
    enabled: true
  maxReplicas: 12
serviceMonitor:
  enabled: true
  labels: {release: monitoring}
prometheusRule:
  enabled: true
  labels: {release: monitoring}
  runbookUrl: https://wiki.example.com/speedread
dashboard:
  enabled: true
  annotations: {grafana_folder: News}
networkPolicy:
  enabled: true
  brokerPorts: [9092, 9094]
nodeSelector: {kubernetes.io/os: linux}
tolerations:
  - {key: batch, operator: Exists}
affinity:
  nodeAffinity:
    preferredDuringSchedulingIgnoredDuringExecution:
      - weight: 1
        preference:
          matchExpressions:
            - {key: kubernetes.io/arch, operator: In, values: [amd64]}
priorityClassName: feeds
serviceAccountName: speedread
podAnnotations: {example.com/team: news}
podLabels: {team: news}
