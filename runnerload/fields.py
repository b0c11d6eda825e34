"""What every section of a case file is made of: a strict base model, and values with units."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from runnerload import units
from runnerload.errors import suggestion


class Section(BaseModel):
    """A table of a TOML file. It is frozen, holds SI floats, and refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                raise ValueError(f"unknown key '{key}'. {suggestion(key, known)}")
        return data

    def replace(self, **changes: Any) -> Self:
        """A copy with other values, given in SI and not checked again."""
        if unknown := changes.keys() - type(self).model_fields.keys():
            raise TypeError(f"{type(self).__name__} has no field {sorted(unknown)[0]!r}")
        return self.model_copy(update=changes)


def in_unit(target: str) -> BeforeValidator:
    """Marks a float that is written with a unit and held in `target`."""
    return BeforeValidator(partial(units.quantity, target=target))


def _beside_file(path: Path, info: ValidationInfo) -> Path:
    folder: Path = (info.context or {}).get("folder", Path())
    # A case written on Windows must open elsewhere.
    return folder / str(path).replace("\\", "/")


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("the first value must be less than the second")
    return pair


POSITIVE = Field(gt=0)
NOT_NEGATIVE = Field(ge=0)
RISING = AfterValidator(_rising)

Number = Annotated[float, Field(strict=True)]
PositiveNumber = Annotated[Number, POSITIVE]
Share = Annotated[float, BeforeValidator(units.share)]
Position = Annotated[float, in_unit("m")]
Length = Annotated[float, in_unit("m"), POSITIVE]
Volume = Annotated[float, in_unit("m^3"), POSITIVE]
Angle = Annotated[float, in_unit("rad")]
Time = Annotated[float, in_unit("s")]
Window = Annotated[tuple[Time, Time], RISING]
Frequency = Annotated[float, in_unit("Hz"), POSITIVE]
Speed = Annotated[float, in_unit("rad/s"), POSITIVE]
Stress = Annotated[float, in_unit("Pa")]
Strength = Annotated[float, in_unit("Pa"), POSITIVE]
Stiffness = Annotated[float, in_unit("N/m"), POSITIVE]
Density = Annotated[float, in_unit("kg/m^3"), POSITIVE]
Temperature = Annotated[float, BeforeValidator(units.temperature)]
FilePath = Annotated[Path, AfterValidator(_beside_file)]
