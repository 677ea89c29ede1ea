apiVersion: v2
name: speedread
description: Tags the articles of a Kafka topic with their named entities
type: application
version: 1.2.0
appVersion: "1.2.0"
kubeVersion: ">=1.25.0-0"
keywords: [kafka, named-entity-recognition, news]
