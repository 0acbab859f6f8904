import re
from pathlib import Path

from queuecli.spec import json_schema, load_text

PAGE = (Path(__file__).parents[2] / "docs" / "spec.md").read_text(encoding="utf-8")


def test_the_examples_are_valid():
    examples = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)
    assert examples
    assert not any(load_text(example, name="docs").warnings for example in examples)


def test_every_key_and_type_is_described():
    schema = json_schema()
    words = set()
    for section in (schema, *schema["$defs"].values()):
        keys = section.get("properties", {})
        words |= {*keys, keys.get("type", {}).get("const", "type")}
    assert words <= set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", PAGE))))
