"""Named, swappable parts. A part declares its options once, as the fields of its class;
validation, `im list`, the JSON Schema and the reference all follow from that."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import (
    Annotated,
    Any,
    ClassVar,
    Generic,
    Literal,
    Self,
    TypeVar,
    cast,
    get_args,
    get_origin,
)

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    PlainSerializer,
    SerializationInfo,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError, core_schema

from im_cli.errors import InputError, did_you_mean
from im_cli.runtime.files import expand_home, file_digest, why_unreadable


def canonical(name: str) -> str:
    """Names match whatever their case or dashes."""
    return name.strip().lower().replace("-", "_")


def _resolve(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path.cwd())
    path = (folder / expand_home(path)).resolve()
    if problem := why_unreadable(path):
        raise InputError(problem)
    return path


def _path_or_content(path: Path, info: SerializationInfo) -> str:
    return file_digest(path) if info.context == "identity" else str(path)


# A file named in a config: relative to that config, and identified by its content.
UserFile = Annotated[Path, AfterValidator(_resolve), PlainSerializer(_path_or_content)]


def flag_field(metavar: str, description: str, **limits: Any) -> Any:
    """An option that is a flag too. `metavar` stands for its value in `--help`."""
    return Field(None, description=description, json_schema_extra={"metavar": metavar}, **limits)


class Options(BaseModel):
    """An immutable group of settings in which an unknown key is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Validate, with every fault listed in one InputError."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(explain(error)) from None

    def identity(self) -> dict[str, Any]:
        """What decides a result. Defaults are left out, so a new option changes no identity."""
        return self.model_dump(mode="json", exclude_defaults=True, context="identity")

    @field_validator("*", mode="before")
    @classmethod
    def _as_people_mean_it(cls, value: Any, info: ValidationInfo) -> Any:
        """`true` is not the number 1, and `PageRank` is the choice `pagerank`."""
        kind = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and "bool" not in str(kind) and "Any" not in str(kind):
            raise ValueError(f"'{str(value).lower()}' is not a value for this key")
        is_choice = isinstance(value, str) and get_origin(kind) is Literal
        return canonical(value) if is_choice and canonical(value) in get_args(kind) else value

    @model_validator(mode="wrap")
    @classmethod
    def _plain_messages(cls, values: Any, validate: Callable[[Any], Self]) -> Self:
        try:
            return validate(values)
        except ValidationError as error:
            faults = [cls._reworded(fault) for fault in error.errors()]
            raise ValidationError.from_exception_data(cls.__name__, faults) from None

    @classmethod
    def _reworded(cls, fault: Any) -> InitErrorDetails:
        text = text_of(fault)
        if fault["type"] == "extra_forbidden":
            known = f" Known keys: {', '.join(cls.model_fields) or 'none'}."
            text = "unknown key." + (did_you_mean(str(fault["loc"][-1]), cls.model_fields) or known)
        elif fault["type"] == "missing":
            text = "this key is required"
        elif fault["type"] != "reworded" and text.startswith("Input should"):
            text = f"{text.replace('Input should', 'must', 1)}, not {fault['input']!r:.80}"
        reworded = PydanticCustomError("reworded", "{text}", {"text": text})
        return InitErrorDetails(type=reworded, loc=fault["loc"], input=fault["input"])


def text_of(fault: Any) -> str:
    return str(fault["msg"]).removeprefix("Value error, ")


def explain(error: ValidationError) -> str:
    """One line a fault: the dotted key, then what is wrong with it."""
    return "\n".join(
        ": ".join(filter(None, [".".join(map(str, fault["loc"])), text_of(fault)]))
        for fault in error.errors()
    )


class Component(Options):
    """A registered part. The first line of its docstring is its summary in `im list`."""

    name: ClassVar[str]

    def spec(self) -> dict[str, Any]:
        """The part as a config spells it, with every option."""
        return {"name": self.name, **self.model_dump(mode="json")}

    def identity(self) -> dict[str, Any]:
        return {"name": self.name, **super().identity()}


C = TypeVar("C", bound=Component)
Part = TypeVar("Part", bound=type[Component])


class Registry(Generic[C]):
    """The parts of one kind. `Annotated[Base, registry]` is a config field that holds one."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.parts: dict[str, type[C]] = {}

    def register(self, name: str) -> Callable[[Part], Part]:
        def add(part: Any) -> Any:
            taken = self.parts.get(canonical(name))
            if taken and (taken.__module__, taken.__name__) != (part.__module__, part.__name__):
                raise InputError(f"The {self.kind} '{name}' is already in {taken.__module__}.")
            part.name = canonical(name)
            self.parts[part.name] = part
            return part

        return add

    def build(self, spec: Any, context: Any = None) -> C:
        """The part for a bare name or for {name: ..., options}."""
        try:
            return self._validate(spec, context)
        except ValidationError as error:
            raise InputError(f"{self.kind} {explain(error)}") from None

    def _validate(self, spec: Any, context: Any) -> C:
        if isinstance(spec, tuple(self.parts.values())):
            return cast(C, spec)
        options = dict(spec) if isinstance(spec, Mapping) else {"name": spec}
        name = options.pop("name", "")
        # YAML reads a bare `null` as None, and people write it for `none`.
        name = "none" if name is None else name
        known = ", ".join(self.parts)
        if not isinstance(name, str) or not name:
            raise InputError(f"give a name, or {{name: ..., options}}. The names are: {known}.")
        if canonical(name) not in self.parts:
            hint = did_you_mean(canonical(name), self.parts) or f" The names are: {known}."
            raise InputError(f"unknown {self.kind} '{name}'.{hint}")
        return self.parts[canonical(name)].model_validate(options, context=context)

    def __get_pydantic_core_schema__(self, _: Any, __: GetCoreSchemaHandler) -> Any:
        def dump(part: C, info: SerializationInfo) -> dict[str, Any]:
            return part.identity() if info.context == "identity" else part.spec()

        return core_schema.with_info_plain_validator_function(
            lambda spec, info: self._validate(spec, info.context),
            serialization=core_schema.plain_serializer_function_ser_schema(dump, info_arg=True),
        )

    def __get_pydantic_json_schema__(self, _: Any, __: GetJsonSchemaHandler) -> dict[str, Any]:
        forms: list[dict[str, Any]] = [{"enum": list(self.parts)}]
        for name, part in self.parts.items():
            schema = part.model_json_schema()
            schema["properties"] = {"name": {"const": name}, **schema["properties"]}
            schema["required"] = ["name", *schema.get("required", [])]
            forms.append(schema)
        return {"anyOf": forms}
