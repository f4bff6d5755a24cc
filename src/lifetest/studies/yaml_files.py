"""Reading YAML into validated records, with errors that name the key and what it allows."""

from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from charset_normalizer import from_bytes
from pydantic import BaseModel, ValidationError

from lifetest.errors import InputError, unknown_name

Record = TypeVar("Record", bound=BaseModel)


class _Loader(yaml.SafeLoader):
    """YAML would keep the last of two equal keys without a word."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value!r} is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    try:
        text = raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = str(from_bytes(raw, cp_isolation=["utf_16", "cp1252"]).best())
    try:
        content = yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}, line {mark.line + 1}" if mark else path
        raise InputError(
            f"{where}: {getattr(error, 'problem', error)}. "
            "Indent with spaces, and quote any value that holds a comma, colon or bracket."
        ) from None
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold keys and values, such as `family: weibull`.")
    return content


def validate(record: type[Record], content: Any) -> Record:
    try:
        return record.model_validate(content)
    except ValidationError as error:
        problem = error.errors()[0]
    location, owner = [], record
    for part in problem["loc"]:
        if isinstance(part, int) or not part.startswith(("list[", "dict[", "function-")):
            location.append(str(part + 1) if isinstance(part, int) else part)
        if part in owner.model_fields:
            annotation: Any = owner.model_fields[str(part)].annotation
            owner = next(filter(_is_record, (annotation, *get_args(annotation))), owner)
    key = ".".join(location)
    if key.count(")") > key.count("("):
        raise InputError(f'{key}: Quote a value that holds a comma, as in "gamma(3,1)".')
    if problem["type"] == "extra_forbidden":
        raise InputError(f"{key}: {unknown_name('key', problem['loc'][-1], owner.model_fields)}")
    found = "" if problem["type"] == "missing" else f", not {str(problem['input'])[:80]!r}"
    raise InputError(f"{key}: {problem['msg']}{found}.")


def _is_record(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)
