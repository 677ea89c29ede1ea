# Every optional resource and every worker setting, none at its default.
image:
  repository: registry.example.com/speedread
  tag: 1.0.0-1
imagePullSecrets:
  - name: registry
kafka:
  bootstrapServers: kafka.kafka.svc:9092
  inputTopic: [news.in, wires.in]
  outputTopic: news.out
  deadLetterTopic: news.dead
  groupId: news
  clientId: news-tagger
  clientRack: zone-a
  requestTimeoutSeconds: 40
worker:
  model: /mnt/models/news.model
  language: auto
  forceLanguage: auto
  link: true
  values: true
  careful: true
  carefulFolder: /mnt/models/careful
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
  maxProcessMemoryBytes: 1073741824
  lingerSeconds: 0.05
  maxArticlesPerSecond: 5000
  compression: zstd
  commitIntervalSeconds: 0.5
  sessionTimeoutSeconds: 30
  drainTimeoutSeconds: 44.5
  recordTimeoutSeconds: 10
  stallTimeoutSeconds: 600
  logLevel: WARNING
feed:
  urls: [https://news.example.com/rss, "http://wires.example.com:8080/atom?key=$(WIRE_KEY)"]
  pollIntervalSeconds: 60
  fetchTimeoutSeconds: 20
  fetchPages: true
  pageIntervalSeconds: 2.5
  allowedNetworks: [192.0.2.0/24]
  language: de
  forceLanguage: nl
  maxInputBytes: 2097152
  stallTimeoutSeconds: 120
  storage: {size: 2Gi, className: standard}
  extraEnv:
    - name: WIRE_KEY
      valueFrom:
        secretKeyRef: {name: wires, key: key}
    - {name: TZ, value: Europe/Berlin}
extraEnv:
  - {name: TZ, value: UTC}
languages: [en, de, fr, pt]
minReadySeconds: 120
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
  namespace: monitoring
  annotations: {grafana_folder: News}
networkPolicy:
  enabled: true
  brokerPorts: [9092, 9094]
  feeds:
    - ipBlock: {cidr: 198.51.100.0/24}
  extraEgress:
    - ports: [{port: 3128}]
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
