"""Prints the JSON schema of the config, which editors use for completion."""

import json
from typing import Any

from plumekit.models.registry import MODELS, parameters_of
from plumekit.workflow.project import Project


def schema() -> dict[str, Any]:
    whole = Project.model_json_schema()
    study = whole["$defs"]["Study"]
    study["properties"]["model"]["enum"] = list(MODELS)
    study["allOf"] = []
    for name in MODELS:
        parameters = parameters_of(name).model_json_schema()
        whole["$defs"] |= parameters.pop("$defs", {})
        parameters.pop("required", None)  # a sweep may supply any of them
        condition = {"properties": {"model": {"const": name}}}
        study["allOf"].append({"if": condition, "then": {"properties": {"parameters": parameters}}})
    return whole


if __name__ == "__main__":
    print(json.dumps(schema(), indent=1))
