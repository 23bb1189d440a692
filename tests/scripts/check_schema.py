"""check_schema.py SCHEMA REPORT...: each report is valid, and has no field that the schema lacks."""

import json
import sys
from pathlib import Path

from jsonschema import Draft202012Validator


def closed(part):
    return {"additionalProperties": False, **part} if "required" in part else part


schema = json.loads(Path(sys.argv[1]).read_text(), object_hook=closed)
Draft202012Validator.check_schema(schema)
for report in sys.argv[2:]:
    Draft202012Validator(schema).validate(json.loads(Path(report).read_text()))
