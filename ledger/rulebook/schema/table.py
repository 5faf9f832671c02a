"""What all tables of a rule book share."""

import ast
import inspect
import textwrap
from decimal import Decimal, InvalidOperation
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema


def _describe(schema: dict[str, Any], table: type[BaseModel]) -> None:
    """Copy the attributes' docstrings into the JSON Schema.

    Pydantic can do this too, but it parses the source at import, which would slow every command.
    """
    for kind in table.__mro__[: table.__mro__.index(BaseModel)][::-1]:
        [definition] = ast.parse(textwrap.dedent(inspect.getsource(kind))).body
        assert isinstance(definition, ast.ClassDef)
        for statements in pairwise(definition.body):
            match statements:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    key = table.model_fields[name].alias or name
                    schema["properties"][key]["description"] = inspect.cleandoc(text)


class Table(BaseModel):
    """A TOML table. Its attributes' docstrings become the JSON Schema's descriptions."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", defer_build=True, json_schema_extra=_describe
    )


def _per_cent(value: object) -> object:
    if isinstance(value, str) and value.endswith("%"):
        try:
            return Decimal(value[:-1].strip()) / 100
        except InvalidOperation:
            return value
    return value


Figure = Annotated[
    Decimal,
    BeforeValidator(_per_cent),
    WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string", "pattern": "%$"}]}),
]
"""An exact number, or a percentage such as "8%"."""

Weight = Annotated[Figure, Field(gt=0, le=1)]
Count = Annotated[int, Field(ge=1, strict=True)]


def one_or_many(value: object) -> object:
    return [value] if isinstance(value, str) else value


Names = Annotated[
    tuple[str, ...],
    BeforeValidator(one_or_many, json_schema_input_type=str | list[str]),
]
