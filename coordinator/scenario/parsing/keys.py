"""What the sections of a scenario share: the kinds of value, and how they are checked."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
)

from coordinator.scenario.parsing.problems import Problems
from formats.findings import Key, shown, suggest
from formats.numbers import to_number, to_whole


def shaped(*forms: dict[str, Any]) -> WithJsonSchema:
    """For values of several forms. Their readers check them, and can say more than a union can."""
    return WithJsonSchema({"anyOf": list(forms)})


def list_of(item: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": item}


def _seconds(value: Any) -> float:
    return 0 if str(value).lower() in ("off", "never", "false") else to_number(value)


_NUMERAL = {"type": "string", "pattern": r"^[-+0-9.][-+0-9._eE/ ]*$"}
NAME = {"type": ["string", "number", "boolean"]}
NESTED = {"type": ["array", "number", "string"]}
UNIFORM = {"type": "object", "required": ["uniform"], "properties": {"uniform": {"type": "array"}}}

Lower = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Number = Annotated[float, BeforeValidator(to_number), shaped({"type": "number"}, _NUMERAL)]
Whole = Annotated[int, BeforeValidator(to_whole), shaped({"type": "integer"}, _NUMERAL)]
Chance = Annotated[Number, Field(ge=0, le=1)]
Delay = Annotated[Whole, Field(ge=1, le=10**9)]
Seconds = Annotated[float, Field(ge=0), BeforeValidator(_seconds), shaped(NAME)]
Names = Annotated[Any, shaped(list_of(NAME))]
Pairs = Annotated[Any, shaped(list_of(list_of(NAME)))]
PerPair = Annotated[Any, shaped(NESTED, UNIFORM)]
Points = Annotated[Any, shaped(list_of(NESTED), {"type": "object"})]
Nested = Annotated[Any, shaped(list_of(NESTED))]


def field(default: Any, text: str, **bounds: Any) -> Any:
    # Beside a custom schema, pydantic leaves the bounds out.
    names = {"ge": "minimum", "le": "maximum", "lt": "exclusiveMaximum", "gt": "exclusiveMinimum"}
    shown = {names[name]: bound for name, bound in bounds.items()}
    return Field(default, description=text, json_schema_extra=shown, **bounds)


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", model_title_generator=lambda model: model.__name__.removesuffix("Keys")
    )


class FileKeys(Section):
    encoding: str | None = field(None, "A file's encoding, such as `cp1252`. Default: UTF-8.")
    decimal: Literal[".", ","] | None = field(None, "A table's decimal mark, if it is ambiguous.")
    header: bool | None = field(None, "Whether a table's first row is a header, if ambiguous.")


SectionType = TypeVar("SectionType", bound=Section)


def validate(model: type[SectionType], data: Any, key: Key, problems: Problems) -> SectionType:
    """Report each bad key and go on without it, so that later checks can still be made."""
    if not isinstance(data, dict):
        keys = ", ".join([name for name in model.model_fields if name not in _OPTIONS][:3])
        problems.fail(key, f"expected a mapping with keys such as {keys}, got {shown(data)}")
    data = {
        name: value
        for name, value in data.items()
        if value not in (None, "null", "~") or name not in model.model_fields
    }
    try:
        return model.model_validate(data)
    except ValidationError as error:
        details = error.errors()
    for detail in details:
        name, meant = str(detail["loc"][0]), None
        if detail["type"] == "extra_forbidden":
            hint = suggest(name, model.model_fields)
            problems.add((*key, name), f"unknown key{hint}")
            meant = hint.split("'")[1] if "'" in hint else None
        else:
            problems.add((*key, name), explain(detail))
        value = data.pop(name, None)
        if meant and meant not in data:
            data[meant] = value
    required = [name for name, field in model.model_fields.items() if field.is_required()]
    if any(d["loc"][0] in _DECISIVE or d["loc"][0] in required for d in details):
        problems.abandon()
    return validate(model, data, key, problems)


_OPTIONS = FileKeys.model_fields
# Going on without one of these would only cause complaints about the keys that depend on it.
_DECISIVE = ("model", "count", "generate", "file", "format", "range_m", "columns")


def explain(detail: Any) -> str:
    """One of pydantic's complaints, in plain words."""
    context, value = detail.get("ctx", {}), detail["input"]
    if detail["type"] == "value_error":
        return str(context["error"])
    if detail["type"] == "missing":
        return "this key is required"
    if detail["type"] == "literal_error" and isinstance(value, str):
        choices = context["expected"].split("'")[1::2]
        return f"unknown value {value!r}{suggest(value, choices)}"
    return f"{detail['msg'].replace('Input should', 'should')}, not {shown(value)}"
