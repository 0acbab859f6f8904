"""Reading a spec: text, then plain data, then the schemas, then the model of a queue."""

from queuecli.spec.loading import Spec, load, load_text
from queuecli.spec.overrides import parse_override
from queuecli.spec.schema.expectations import Expectation
from queuecli.spec.schema.root import json_schema

__all__ = ["Expectation", "Spec", "json_schema", "load", "load_text", "parse_override"]
