"""Avro, Protobuf and JSON behind the header of a Schema Registry."""
